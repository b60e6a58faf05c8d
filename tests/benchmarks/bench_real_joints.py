"""What a temperature change, large rotation and sixteen plies add to the built-in run of the same joint."""

from fe_bridge import load_case, run
from fe_bridge.case.edit import with_values
from tests.benchmarks.timing import medians, report
from tests.joints import COUPLED, EXAMPLES, MATERIALS, PLY

EXPANSIONS = {"materials.aluminium.expansion": 23e-6, "materials.epoxy.expansion": 60e-6}
SKIN = {"materials": MATERIALS | {"cfrp": PLY, "skin": {"ply": "cfrp", "layup": "[0/±45/90]2s"}}}
VARIANTS = {
    "temperature": (1.3, EXPANSIONS | {"load.temperature_change": -60}),
    "large rotation": (3, {"analysis.large_rotation": True}),
    "16 plies": (3, SKIN | {"joint.lower": "skin", "joint.upper": "skin"}),
}
LARGE = {
    "large rotation": {"analysis.large_rotation": True},
    "cohesive": {"criteria": {"cohesive": COUPLED | {"toughness": 1}}, "analysis.methods": []},
}
TEN_TIMES = 3.29  # the refinement

if __name__ == "__main__":
    plain = load_case(EXAMPLES / "single_lap.toml")
    for name, (target, values) in VARIANTS.items():
        cases = plain, with_values(plain, values)
        base, own = medians(*(lambda case=case: run(case, solver="builtin") for case in cases), rounds=11)
        report(f"{name} / plain run", own / base, at_most=target, detail=f"{own:.2f} s against {base:.2f} s")
    for name, values in LARGE.items():
        usual, large = (with_values(plain, values | {"analysis.refinement": each}) for each in (1, TEN_TIMES))
        base, own = medians(*(lambda case=case: run(case, solver="builtin") for case in (usual, large)))
        report(f"{name}, ten times the elements", own / base, at_most=20, detail=f"{own:.1f} s against {base:.2f} s")
