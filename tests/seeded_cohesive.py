"""Seeded joints of every family with a cohesive layer, from brittle to very ductile.

`python -m tests.seeded_cohesive COUNT` follows that many to their peaks, and again with the mesh and the step halved.
With `yielding` after the count, their adherends yield.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from fe_bridge import Case
from fe_bridge.models.cohesive.analysis import CohesiveAnalysis
from postproc.failure.cohesive.peak import Accuracy, find_peak
from postproc.failure.cohesive.spacing import Spacing
from tests import seeded

KINDS = (*(kind for kind in seeded.KINDS if kind != "v_notch"), "dcb", "pins", "faces", "tabs")
_ON_BEAMS = ("single_lap", "double_lap", "single_strap", "dcb", "pins", "tabs")
_TURNING = ("single_lap", "fillet", "single_strap", "pins", "tabs", "overhang")
_SINGLE_LAPS = {
    "pins": {"support": "pins", "grip": None},
    "faces": {"support": "faces", "grip": None},
    "tabs": {"tab_gap": 8},
}


def cohesive_case(number):
    """The families take turns. The toughness spans 0.02 to 10 N/mm."""
    kind, generator = KINDS[number % len(KINDS)], np.random.default_rng(number)
    tables = seeded.seeded_case(kind if kind in seeded.KINDS else "single_lap", number)[0].model_dump(exclude_none=True)
    joint, coupled = tables["joint"], tables["criteria"]["coupled"]
    joint |= _SINGLE_LAPS.get(kind, {})
    if kind == "dcb":
        kept = {key: joint[key] for key in ("lower", "upper", "adhesive", "bondline", "thickness", "width")}
        tables["joint"] = kept | {"type": "dcb", "crack": joint["overlap"], "length": 200}
    opening = float(np.exp(generator.uniform(np.log(0.02), np.log(10))))
    cohesive = {key: coupled[key] for key in ("tensile_strength", "shear_strength")}
    cohesive["toughness"] = [opening, opening * generator.uniform(1, 4)]
    cohesive["law"] = str(generator.choice(["triangular", "trapezoidal"]))
    cohesive["model"] = str(generator.choice(["fe", "sandwich"])) if kind in _ON_BEAMS else "fe"
    if kind in _TURNING:
        tables["analysis"]["large_rotation"] = bool(generator.random() < 0.5)
    if generator.random() < 0.3:
        tables["load"]["temperature_change"] = generator.uniform(-60, 30)
        for material in tables["materials"].values():
            material["expansion"] = generator.uniform(10e-6, 24e-6)
    return Case(**tables | {"criteria": {"cohesive": cohesive}})


_TUBE = {"type": "tubular_lap", "inner": "first", "outer": "second", "adhesive": "glue", "bondline": 0.2, "length": 80}
_STEPS = {"type": "stepped_lap", "lower": "first", "upper": "second", "adhesive": "glue", "bondline": 0.2, "steps": 2}


def yielding_case(number):
    """The same joint by finite elements, of a metal that yields at a fifth to four fifths of the elastic peak."""
    tables = cohesive_case(number).model_dump(exclude_none=True)
    tables["criteria"]["cohesive"]["model"] = "fe"
    generator = np.random.default_rng([number, 1])
    opening = float(np.exp(generator.uniform(np.log(0.2), np.log(5))))
    tables["criteria"]["cohesive"]["toughness"] = [opening, opening * generator.uniform(1, 4)]
    tables["load"] = {key: tables["load"][key] for key in ("angle", "temperature_change")} | {"force": 1000}
    kind, overlap = KINDS[number % len(KINDS)], generator.uniform(8, 25)
    if kind == "fillet":  # which is left out, so two more families take its turn
        tube = _TUBE | {"diameter": 20, "thickness": 2}
        tables["joint"] = (tube if number % 32 == 1 else _STEPS | {"thickness": 4, "length": 100, "width": 10}) | {
            "overlap": overlap
        }
    tables["analysis"]["large_rotation"] = "diameter" not in tables["joint"]
    elastic = peak_of(Case(**tables))
    metals = {name: tables["materials"][name] for name in Case(**tables).adherend_names}
    for metal in metals.values():
        metal["plastic"] = [[1, 0]]
    structure = CohesiveAnalysis(Case(**tables), False).at_case_load.cohesive_joint().build(Spacing())
    stress = elastic.state.factor * structure.yielding.elastic_utilisation(structure.solve(structure.loads), heat=0)
    for metal in metals.values():
        del metal["plastic"]
        proof = min(stress * generator.uniform(0.2, 0.8), metal["E"] / 100)
        metal |= {"yield_strength": proof, "ultimate_strength": proof * generator.uniform(1.1, 2)}
        metal["elongation"] = generator.uniform(0.08, 0.35)
    return Case(**tables)


def peak_of(case, **accuracy):
    criterion = case.criteria["cohesive"]
    joint = CohesiveAnalysis(case, criterion.on_beams).at_case_load.cohesive_joint()
    return find_peak(joint.build, criterion.adhesive, replace(Accuracy(), **accuracy))


def main(numbers, case_of=cohesive_case):
    rows = []
    for number in numbers:
        case, start = case_of(number), time.process_time()
        peak = peak_of(case)
        seconds = time.process_time() - start
        finer, shorter = peak_of(case, refinement=2), peak_of(case, step=Accuracy.step / 2)
        changes = [abs(each.state.factor / peak.state.factor - 1) for each in (finer, shorter)]
        rows.append([peak.imbalance, *changes, peak.mesh_errors.max(), seconds])
    titles = ("energy imbalance", "change by half the mesh", "change by half the step", "bound on the mesh's error")
    print(f"{len(rows)} joints reached their peak, in {np.median(rows, axis=0)[-1]:.2f} s at the median")
    for title, column in zip(titles, np.transpose(rows), strict=False):
        print(f"{title}: at most {column.max():.2%} (joint {numbers[column.argmax()]})")


if __name__ == "__main__":
    main(range(int(sys.argv[1])), yielding_case if "yielding" in sys.argv else cohesive_case)
