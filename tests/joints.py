"""Cases that several tests and benchmarks share."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from fe_bridge import Case, run
from fe_bridge.models.meshed.analysis import MeshedAnalysis
from fe_bridge.solvers.choice import choose_solver

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
MATERIALS = {
    "aluminium": {"E": 68900, "nu": 0.3},
    "steel": {"E": 210000, "nu": 0.3},
    "epoxy": {"E": 4200, "nu": 0.45},
    "resin": {"E": 3000, "nu": 0.35},
}
EXPANDING = {
    name: MATERIALS[name] | {"expansion": expansion}
    for name, expansion in {"aluminium": 23e-6, "steel": 12e-6, "epoxy": 60e-6, "resin": 70e-6}.items()
}
PLY = {"E1": 141300, "E2": 9580, "G12": 5000, "nu12": 0.3, "nu23": 0.32, "expansion": [-0.5e-6, 28e-6]}
COUPLED = {"tensile_strength": 45, "shear_strength": 35, "toughness": 0.1}
_PLATES = {"adhesive": "epoxy", "overlap": 20, "bondline": 0.4, "thickness": 5, "length": 100, "width": 10}
_PAIR = {"lower": "aluminium", "upper": "steel"}
_BLOCKS = _PAIR | {"adhesive": "resin", "bondline": 0.5}
_NOTCH = {"type": "v_notch", "material": "resin", "thickness": 40, "width": 1, "length": 200, "depth": 12}

# A joint and its load, for each way in which a joint can be built.
JOINTS = {
    "lap": (_PLATES | _PAIR | {"type": "single_lap", "grip": 15}, {"force": 1000}),
    "fillet": (_PLATES | _PAIR | {"type": "single_lap", "grip": 15, "fillet": 1.5}, {"force": 1000}),
    "pinned": (_PLATES | _PAIR | {"type": "single_lap", "support": "pins", "eccentricity": 1}, {"force": 1000}),
    "held_faces": (_PLATES | _PAIR | {"type": "single_lap", "support": "faces", "tab_gap": 5}, {"force": 1000}),
    "double_lap": (
        _PLATES | {"type": "double_lap", "inner": "steel", "outer": "aluminium", "grip": 15},
        {"force": 1000},
    ),
    "strap": (
        _PLATES | {"type": "single_strap", "adherend": "steel", "strap": "aluminium", "gap": 2, "grip": 10},
        {"force": 1000},
    ),
    "strip": (_BLOCKS | {"type": "butt", "thickness": 10, "width": 10, "length": 50}, {"force": 1000}),
    "bar": (_BLOCKS | {"type": "butt", "diameter": 12, "length": 50}, {"force": 1000, "torque": 3000}),
    "tube": (_BLOCKS | {"type": "butt", "diameter": 16, "bore": 8, "length": 50}, {"force": 1000, "torque": 3000}),
    "scarf": (_BLOCKS | {"type": "scarf", "angle": 40, "thickness": 10, "width": 10, "length": 60}, {"force": 1000}),
    "arcan": (_BLOCKS | {"type": "arcan", "overlap": 30, "thickness": 10, "width": 10}, {"force": 1000, "angle": 30}),
    "beaks": (_BLOCKS | {"type": "arcan", "overlap": 30, "thickness": 10, "width": 10, "beak": 3}, {"force": 1000}),
    "notch": (_NOTCH | {"angle": 90, "sides": 2}, {"force": 40, "moment": 100}),
    "crack": (_NOTCH | {"angle": 0}, {"force": 40}),
}


def case_of(name, *, joint=None, load=None, methods=("contour",), analysis=None, materials=None, **criteria):
    own_joint, own_load = JOINTS[name]
    return Case(
        materials=MATERIALS | (materials or {}),
        joint=own_joint | (joint or {}),
        load=load or own_load,
        analysis={"methods": methods} | (analysis or {}),
        criteria=criteria,
    )


def result_of(name, solver="builtin", **changes):
    return run(case_of(name, **changes), solver=solver)


def solved(name, solver="builtin", **changes):
    """The meshed joint at its case's load; `name` may be a whole case."""
    case = name if isinstance(name, Case) else case_of(name, **changes)
    folder = Path(mkdtemp(dir=os.environ.get("FE_BRIDGE_CACHE")))
    return MeshedAnalysis.of(case, choose_solver(solver, folder, 600)).at_case_load


def intensities(result, method="contour"):
    return np.array([corner.K.get(method, np.nan) for corner in result.corners])


def command(*arguments, cwd=None, env=None):
    """Run the command line in a process of its own."""
    line = [sys.executable, "-m", "fe_bridge", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, env=env, capture_output=True, text=True, encoding="utf-8", check=False)


def random_joint(seed, family):
    """The tables of a joint with a layer of 0.05 to 2 mm, adherends of 1 to 50 mm and a modulus ratio of 3 to 300."""
    generator = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    def chance(share):
        return generator.random() < share

    bondline, lower, overlap, arm = between(0.05, 2), between(1, 50), between(10, 100), between(40, 150)
    thickness = [lower, lower if chance(0.4) else between(1, 50)]
    first = between(40e3, 210e3)
    glue = first / between(3, 300)
    second = first if chance(0.5) else float(np.clip(between(40e3, 210e3), 3 * glue, 300 * glue))
    materials = {
        "first": {"E": first, "nu": generator.uniform(0.25, 0.35)},
        "second": {"E": second, "nu": generator.uniform(0.25, 0.35)},
        "glue": {"E": glue, "nu": generator.uniform(0.3, 0.48)},
    }
    joint, load = {"type": family, "adhesive": "glue", "bondline": bondline, "width": 25}, {"force": 1000}
    joint |= {"inner": "first", "outer": "second"} if family == "double_lap" else {"lower": "first", "upper": "second"}
    if family == "butt":
        across = max(lower, 4 * bondline)
        joint |= {"thickness": across, "length": bondline + 6 * across}
    elif family == "arcan":
        joint |= {"overlap": overlap, "thickness": thickness, "overhang": overlap / 4 * chance(0.5)}
        load["angle"] = generator.uniform(0, 90)
    else:
        joint |= {"overlap": overlap, "thickness": thickness, "length": overlap + 2 * arm}
        joint |= {"grip": arm * between(0.2, 0.6), "tab_gap": arm * between(0.05, 0.35) if chance(0.4) else None}
    strength = between(15, 70)
    coupled = {"tensile_strength": strength, "shear_strength": strength * between(0.6, 1.3)}
    return {"materials": materials, "joint": joint, "load": load}, coupled | {"toughness": between(0.02, 1)}


def gripped_lap(thickness, overlap, bondline, length, grip, **keys):
    """The [joint] of a single lap of unit width, so that a force is one per mm."""
    sizes = {"thickness": thickness, "overlap": overlap, "bondline": bondline, "length": length, "grip": grip}
    return {"lower": "aluminium", "upper": "aluminium", "adhesive": "epoxy", "width": 1} | sizes | keys


def codes(result):
    return {each.code: each.severity for each in result.notices}
