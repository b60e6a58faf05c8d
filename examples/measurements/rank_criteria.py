"""Rank the criteria by leave-one-out error on each set of measurements in this folder.

python examples/measurements/rank_criteria.py docs/criteria-ranking.md
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from fe_bridge import load_case
from fe_bridge.storage import write_whole
from fe_bridge.studies.fit import FitResult, fit

FOLDER = Path(__file__).parent
CRACK_LENGTH = 0.1  # mm, where the case gives none
HEAD = f"""# The criteria, ranked on published tests

Each criterion is [fitted](fitting.md) to each set of measurements in `examples/measurements`, with the built-in solver.
The leave-one-out error is the root mean square error of predicting each test from the others. This page is written by

```sh
python examples/measurements/rank_criteria.py docs/criteria-ranking.md
```

- The sets are small. Errors within a point or two of each other do not tell criteria apart, and where specimens are
  repeated, their own scatter is a floor under every error.
- A low error shows that a criterion follows the dimensions that were tested. It says nothing of other joints, least of
  all where a parameter is not determined.
- The fictitious crack's length is held, at the case's value or {CRACK_LENGTH} mm. All else is fitted.
- Where a criterion has strengths, the inside of the interface and the strength of the whole layer count too.
- `cohesive` has the triangular law and one toughness for both modes. Its springs see no corner, so in a butt joint it
  can follow the bondline's effect only as the energy that the layer stores.
- The joints are symmetric, so one corner of each symmetric set is assessed.
- `intensity` and `fictitious_crack` do not see a torque, and are left out where there is one.
"""


def candidates(name: str) -> dict[str, tuple[str, dict, list[str]]]:
    """By label: the criterion, its keys, and the lengths to free."""
    case = load_case(FOLDER / f"{name}.toml")
    is_lap, is_tube = case.joint.type == "single_lap", getattr(case.joint, "bore", 0)
    keys = {"corners": ["A", "B"] if is_lap else ["A", "C"] if is_tube else ["A"]}
    found = {
        "strain_energy": ("strain_energy", keys, ["radius"]),
        "average_stress": ("average_stress", keys, ["distance"]),
        "cohesive": ("cohesive", {}, []),
    }
    for law in ("elliptic", "parabolic"):
        found[f"coupled, {law}"] = "coupled", keys | {"law": law}, []
    if "failure_torque" in (FOLDER / f"{name}.csv").read_text(encoding="utf-8"):
        return found | {"coupled, quadratic": ("coupled", keys | {"law": "quadratic"}, [])}
    length = {} if "fictitious_crack" in case.criteria else {"length": CRACK_LENGTH}
    return found | {
        "intensity": ("intensity", {"corners": ["A"]}, []),
        "fictitious_crack": ("fictitious_crack", keys | length, []),
    }


def section(name: str) -> str:
    case, tests = FOLDER / f"{name}.toml", FOLDER / f"{name}.csv"
    fits = {
        label: fit(case, tests, criterion, keys=keys, free=free, solver="builtin")
        for label, (criterion, keys, free) in candidates(name).items()
    }
    first = next(iter(fits.values()))
    lines = [
        f"## {first.title}",
        "",
        f"{len(first.tests)} tests, in [{name}.csv](../examples/measurements/{name}.csv).",
        "",
        "| Criterion | Leave-one-out error | Error of the fit | Fitted | Not determined |",
        "|---|---|---|---|---|",
    ]
    ranked = sorted(fits.items(), key=lambda item: (not is_complete(item[1]), item[1].leave_one_out_error or 1e9))
    print(name, file=sys.stderr)
    return "\n".join([*lines, *(row(label, result) for label, result in ranked), ""])


def is_complete(result: FitResult) -> bool:
    return all(test.leave_one_out_error is not None for test in result.tests)


def row(label: str, result: FitResult) -> str:
    known = sum(test.leave_one_out_error is not None for test in result.tests)
    left_out = f"{100 * result.leave_one_out_error:.1f} %" if known else "too few tests"
    if known and not is_complete(result):
        left_out += f" (on {known} tests; not ranked)"
    fitted = [
        f"{name} {value:.3g} {result.units[name]}".strip()
        for name, value in result.parameters.items()
        if value is not None and name not in result.held
    ]
    cells = [label, left_out, f"{100 * result.rms_error:.1f} %", ", ".join(fitted), ", ".join(result.undetermined)]
    return f"| {' | '.join(cell or '–' for cell in cells)} |"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        page = "\n".join([HEAD, *pool.map(section, sorted(each.stem for each in FOLDER.glob("*.csv")))])
    write_whole(Path(sys.argv[1] if len(sys.argv) > 1 else "criteria-ranking.md"), page)
