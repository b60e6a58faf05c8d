"""Peel and shear along the overlap, for the result."""

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.lap import Lap
from fe_bridge.keys.sandwich import ENDS
from fe_bridge.result import LayerStresses
from fe_bridge.subjects.beams.from_case import at_load, case_overlap
from postproc.model.arrays import Floats
from postproc.model.solution import Solution
from postproc.sandwich.cuts import mid_layer_stresses
from postproc.sandwich.overlap import Overlap

EndNames = tuple[tuple[str, str], tuple[str, str]]
_HALF = np.linspace(0, 1, 51)


def stations(overlap: Overlap) -> Floats:
    """101 distances in mm along the overlap, whose spacing grows away from the ends."""
    scale = min(overlap.sandwich.layer.thickness, overlap.sandwich.decay_lengths.min())
    near = scale * np.expm1(_HALF * np.log1p(overlap.length / 2 / scale))
    return np.concatenate([near, overlap.length - near[-2::-1]])


def layer_stresses(overlap: Overlap, names: EndNames) -> LayerStresses:
    x, sandwich = stations(overlap), overlap.sandwich
    peel, shear = overlap.stresses(x)
    return LayerStresses(
        left=list(names[0]),
        right=list(names[1]),
        section_forces=dict(zip(ENDS, sandwich.about_adherends(overlap.forces).reshape(4, 3).tolist(), strict=True)),
        x=x.tolist(),
        peel=peel.tolist(),
        shear=shear.tolist(),
    )


def with_fe_stresses(layer: LayerStresses, solution: Solution, origin: Floats, axes: Floats) -> LayerStresses:
    """`origin` is the middle of the layer's left end, and `axes` are its unit x and y."""
    peel, shear = mid_layer_stresses(solution, origin, axes, np.array(layer.x))
    return layer.model_copy(update={"fe_peel": peel.tolist(), "fe_shear": shear.tolist()})


def beside_fe(layer: LayerStresses, case: Case, solution: Solution) -> LayerStresses:
    """With the mid-layer stresses of the case's own solution, unless that is under other forces or plates."""
    joint = case.joint
    if not isinstance(joint, Lap | Arcan) or case.sandwich_options.departs_from_the_joint:
        return layer
    origin = np.array([joint.notch if isinstance(joint, Arcan) else 0, joint.bondline / 2])
    return with_fe_stresses(layer, solution, origin, np.eye(2))


def at_own_load(layer: LayerStresses, case: Case) -> LayerStresses:
    """With the moment factor the stresses are not proportional to the load, so they are found anew."""
    (a, b), (c, d) = layer.left, layer.right
    found = layer_stresses(at_load(case, case_overlap(case)), ((a, b), (c, d)))
    return found.model_copy(update={"fe_peel": layer.fe_peel, "fe_shear": layer.fe_shear})
