"""The cohesive cases that tests and the benchmark share."""

from fe_bridge import Case, run

# Viana and others, Frattura ed Integrità Strutturale 48 (2019), Table 1: E, ν, the strengths and the toughnesses.
ADHESIVES = {
    "AV138": (4890, 0.35, 39.45, 30.2, [0.20, 0.38]),
    "2015": (1850, 0.33, 21.63, 17.9, [0.43, 4.70]),
    "7752": (490, 0.30, 11.48, 10.17, [2.36, 5.41]),
}
# AF 163-2K, from the material files of Pires's SLJ Designer.
FILMS = {"AF163": (1520, 0.33, 46.93, 46.86, [4.05, 9.77])}
METAL = {"E": 70070, "nu": 0.3, "expansion": 23e-6}
PAIR = {"lower": "metal", "upper": "metal", "adhesive": "glue", "bondline": 0.2}
LAP = PAIR | {"type": "single_lap", "overlap": 12.5, "thickness": 3, "length": 220, "grip": 25, "width": 1}


def bonded(joint, adhesive="2015", load=None, materials=None, analysis=None, **keys):
    modulus, nu, tensile, shear, toughness = (ADHESIVES | FILMS)[adhesive]
    return Case(
        materials={"metal": METAL, "glue": {"E": modulus, "nu": nu, "expansion": 60e-6}} | (materials or {}),
        joint=joint,
        load=load or {"force": 100},
        analysis=analysis or {},
        criteria={"cohesive": {"tensile_strength": tensile, "shear_strength": shear, "toughness": toughness} | keys},
    )


def outcome(*arguments, **keys):
    return run(bonded(*arguments, **keys), solver="builtin").criteria["cohesive"]
