"""Seeded joints of every family with a cohesive layer, from brittle to very ductile.

`python -m tests.seeded_cohesive COUNT` follows that many to their peaks, and again with the mesh and the step halved.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from fe_bridge import Case
from fe_bridge.models.cohesive.analysis import CohesiveAnalysis
from postproc.failure.cohesive.peak import Accuracy, find_peak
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


def peak_of(case, **accuracy):
    criterion = case.criteria["cohesive"]
    joint = CohesiveAnalysis(case, criterion.on_beams).at_case_load.cohesive_joint()
    return find_peak(joint.build, criterion.adhesive, replace(Accuracy(), **accuracy))


def main(numbers):
    rows = []
    for number in numbers:
        case, start = cohesive_case(number), time.process_time()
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
    main(range(int(sys.argv[1])))
