"""The default result of seeded joints against the same joint, modelled whole and with large rotation.

`python -m tests.seeded_verdicts 200` prints each ratio and then the greatest. None may be over 1.02.
"""

import sys

import numpy as np

from fe_bridge import Case, run
from fe_bridge.jobs.evaluation import evaluate
from fe_bridge.models.meshed.analysis import MeshedAnalysis
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.models.meshed.solves import Solves
from fe_bridge.solvers.builtin import BuiltinSolver

KINDS = (
    *("single_lap", "double_lap", "single_strap", "pins", "stepped_lap", "scarf", "tabs"),
    *("butt", "fillet", "arcan", "strap_on_pins", "dcb", "v_notch", "custom"),
)
METALS = ({"E": 70000, "expansion": 23e-6}, {"E": 205000, "expansion": 12e-6}, {"E": 110000, "expansion": 8.6e-6})


def _joint(kind, between):
    bondline = between(0.1, 0.5)
    overlap = between(10, 50)
    pair = {"lower": "first", "upper": "second", "adhesive": "glue", "bondline": bondline, "width": 25}
    plates = {
        "overlap": overlap,
        "thickness": [between(1, 8), between(1, 8)],
        "length": 2 * overlap + between(110, 300),
    }
    lap = pair | plates | {"type": "single_lap", "grip": 25}
    two_plates = plates | {"adhesive": "glue", "bondline": bondline, "width": 25}
    strap = two_plates | {"type": "single_strap", "adherend": "first", "strap": "second", "gap": between(1, 10)}
    thickness = between(2, 8)
    strip = {"thickness": thickness, "length": between(120, 400)}
    bracket = [
        {"material": "first", "points": [[-60, -thickness], [overlap, -thickness], [overlap, 0], [-60, 0]]},
        {"material": "glue", "points": [[0, 0], [overlap, 0], [overlap, bondline], [0, bondline]]},
        {"material": "second", "points": [[0, bondline], [110, bondline], [110, 2], [0, 2]]},
    ]
    return {
        "single_lap": lap,
        "pins": lap | {"grip": None, "support": "pins"},
        "tabs": lap | {"tab_gap": 20},
        "fillet": lap | {"fillet": bondline + 0.8},
        "double_lap": two_plates | {"type": "double_lap", "inner": "first", "outer": "second", "grip": 25},
        "single_strap": strap | {"grip": 25},
        "strap_on_pins": strap | {"support": "pins"},
        "stepped_lap": pair | strip | {"type": "stepped_lap", "steps": 2, "overlap": overlap},
        "scarf": pair | strip | {"type": "scarf", "angle": between(5, 60)},
        "butt": pair | strip | {"type": "butt"},
        "arcan": pair | {"type": "arcan", "overlap": overlap, "thickness": 10},
        "dcb": pair | {"type": "dcb", "crack": overlap, "length": 150, "thickness": [between(2, 8), between(2, 8)]},
        "v_notch": {"type": "v_notch", "material": "glue", "width": 25, "angle": 90, "depth": 2}
        | {"thickness": 10, "length": between(60, 200)},
        "custom": {
            "type": "custom",
            "width": 25,
            "regions": bracket,
            "supports": [{"start": [-60, -thickness], "end": [-60, 0], "fix": "xy"}],
            "loads": [{"start": [110, bondline], "end": [110, 2], "share": [1, 0]}],
        },
    }[kind]


def seeded_tables(number):
    """The families take turns. A third are pushed, half are heated or cooled, and every fifth has a cohesive layer."""
    kind = KINDS[number % len(KINDS)]
    generator = np.random.default_rng([number, 22])

    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    materials = {name: METALS[generator.integers(3)] | {"nu": 0.31} for name in ("first", "second")}
    materials["glue"] = {"E": between(1500, 5000), "nu": 0.36, "expansion": 60e-6}
    is_pushed = kind != "dcb" and generator.random() < 1 / 3
    load = {"force": -1000 if is_pushed else 1000}
    if kind == "arcan":
        load["angle"] = generator.uniform(0, 90)
    if generator.random() < 0.5:
        load["temperature_change"] = generator.uniform(-60, 40)
    strength = between(20, 50)
    values = {"tensile_strength": strength, "shear_strength": 0.8 * strength, "toughness": between(0.1, 2)}
    name = "cohesive" if number % 5 == 4 and kind != "v_notch" else "coupled"
    joint = _joint(kind, between)
    return {"materials": materials, "joint": joint, "load": load, "criteria": {name: values}}


def whole_and_turning(tables):
    """The least load factor, with every corner of the whole joint followed to its own failure."""
    case = Case(**tables, analysis={"large_rotation": True, "methods": []})
    models = JointModels(case, whole=True)
    analysis = MeshedAnalysis(case, models, Solves(BuiltinSolver()))
    factors = [evaluate(each, analysis, case).value.load_factor for each in case.all_criteria.values()]
    return min(each for each in factors if each is not None)


def ratio(number):
    """The default load over the other; None if the default result is incomplete, or the temperature breaks it."""
    tables = seeded_tables(number)
    result = run(Case(**tables, analysis={"methods": []}), solver="builtin")
    if result.status == "incomplete" or not result.load_factor:
        return None
    return result.load_factor / whole_and_turning(tables)


if __name__ == "__main__":
    ratios = {}
    for number in range(int(sys.argv[1])):
        ratios[number] = ratio(number)
        print(number, KINDS[number % len(KINDS)], ratios[number], flush=True)
    known = [each for each in ratios.values() if each]
    print(f"{len(known)} of {len(ratios)} are complete with a load; the greatest ratio is {max(known):.4f}")
    sys.exit(max(known) > 1.02)
