"""Print the table of docs/methods.md: where the coupled and the cohesive criterion agree, and where they part.

python examples/measurements/compare_criteria.py
"""

from fe_bridge import Case, run

# E, ν, the tensile and shear strengths, and G_Ic and G_IIc. All but the first are from Viana and others, Frattura ed
# Integrità Strutturale 48 (2019), Table 1.
ADHESIVES = {
    "A brittle epoxy (illustrative)": (4200, 0.35, 45, 35, [0.03, 0.03]),
    "Araldite AV138": (4890, 0.35, 39.45, 30.2, [0.20, 0.38]),
    "Araldite 2015": (1850, 0.33, 21.63, 17.9, [0.43, 4.70]),
    "Sikaforce 7752": (490, 0.30, 11.48, 10.17, [2.36, 5.41]),
}
JOINT = {"type": "single_lap", "lower": "aluminium", "upper": "aluminium", "adhesive": "adhesive"}
JOINT |= {"bondline": 0.2, "thickness": 3, "length": 220, "grip": 25, "width": 1}
ADVICE = {"cohesive_suits_better": "`cohesive`", "coupled_suits_better": "`coupled`"}


def row(name: str, overlap: float) -> str:
    modulus, nu, tensile, shear, toughness = ADHESIVES[name]
    values = {"tensile_strength": tensile, "shear_strength": shear, "toughness": toughness}
    case = Case(
        materials={"aluminium": {"E": 70070, "nu": 0.3}, "adhesive": {"E": modulus, "nu": nu}},
        joint=JOINT | {"overlap": overlap},
        load={"force": 100},
        analysis={"large_rotation": True, "methods": []},
        criteria={"coupled": values, "cohesive": values},
    )
    result = run(case, solver="builtin")
    coupled, cohesive = result.criteria["coupled"], result.criteria["cohesive"]
    advice = ", ".join(ADVICE[each.code] for each in result.notices if each.code in ADVICE) or "–"
    loads = (
        f"{coupled.failure_load:.0f} | {cohesive.failure_load:.0f} | {cohesive.load_factor / coupled.load_factor:.2f}"
    )
    return f"| {name} | {overlap:g} | {loads} | {cohesive.process_zone_length:.2g} | {advice} |"


if __name__ == "__main__":
    print("| Adhesive | Overlap (mm) | `coupled` | `cohesive` | Ratio | Process zone (mm) | The notices advise |")
    print("|---|---|---|---|---|---|---|")
    for adhesive in ADHESIVES:
        for length in (12.5, 50):
            print(row(adhesive, length), flush=True)
