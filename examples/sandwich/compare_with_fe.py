"""Print the sandwich model's failure load over the finite elements' for a grid of lap joints; * marks a warning."""

from itertools import product

import fe_bridge

ADHESIVES = {  # E, nu, tensile and shear strength, toughness
    "brittle": (4200, 0.38, 60, 45, 0.05),
    "toughened": (3000, 0.38, 45, 35, 0.2),
    "mixed": (3000, 0.38, 45, 35, [0.2, 0.6]),
    "tough": (1800, 0.38, 30, 25, 1.0),
}
THICKNESSES, OVERLAPS, BONDLINES = (1.6, 7), (12.5, 50), (0.1, 0.3, 1)


def run(adhesive, thickness, overlap, bondline, model):
    modulus, nu, tensile, shear, toughness = ADHESIVES[adhesive]
    case = fe_bridge.Case(
        materials={"aluminium": {"E": 70000, "nu": 0.33}, "adhesive": {"E": modulus, "nu": nu}},
        joint={
            "type": "single_lap",
            "lower": "aluminium",
            "upper": "aluminium",
            "adhesive": "adhesive",
            "overlap": overlap,
            "bondline": bondline,
            "thickness": thickness,
            "length": overlap + 150,
            "width": 25,
            "grip": 25,
        },
        load={"force": 1000},
        analysis={"methods": []},
        criteria={
            "coupled": {"tensile_strength": tensile, "shear_strength": shear, "toughness": toughness, "model": model}
        },
    )
    return fe_bridge.run(case, solver="builtin")


def ratio(*joint):
    sandwich, fe = run(*joint, "sandwich"), run(*joint, "fe")
    mark = "*" if sandwich.status == "incomplete" else ""
    return f"{sandwich.criteria['coupled'].failure_load / fe.criteria['coupled'].failure_load:.2f}{mark}"


if __name__ == "__main__":
    print("| Adhesive | Bondline |", *(f"t {t}, L {overlap} |" for t, overlap in product(THICKNESSES, OVERLAPS)))
    print("|---" * (2 + len(THICKNESSES) * len(OVERLAPS)) + "|")
    for adhesive, bondline in product(ADHESIVES, BONDLINES):
        ratios = [ratio(adhesive, t, overlap, bondline) for t, overlap in product(THICKNESSES, OVERLAPS)]
        print(f"| {adhesive} | {bondline} |", *(f"{each} |" for each in ratios), flush=True)
