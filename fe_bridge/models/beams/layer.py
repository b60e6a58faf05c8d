"""Peel and shear along the overlap, for the result."""

import numpy as np

from fe_bridge.keys.sandwich import ENDS
from fe_bridge.result import LayerStresses
from postproc.model.arrays import Floats
from postproc.model.solution import Solution
from postproc.sandwich.cuts import mid_layer_stresses
from postproc.sandwich.overlap import Overlap

EndNames = tuple[tuple[str, str], tuple[str, str]]
_HALF = np.linspace(0, 1, 51)


def stations(overlap: Overlap) -> Floats:
    """101 distances in mm along the overlap, whose spacing grows away from the ends."""
    scale = min(overlap.sandwich.layer.thickness, overlap.sandwich.decay_lengths.min())
    near = scale * np.expm1(_HALF * np.log1p(overlap.length / 2 / scale))  # even steps in ln(1 + x / scale)
    return np.concatenate([near, overlap.length - near[-2::-1]])


def layer_stresses(overlap: Overlap, names: EndNames) -> LayerStresses:
    x = stations(overlap)
    sandwich = overlap.sandwich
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
    """The layer's stresses with those of the finite elements added, for comparison.

    `origin` is the middle of the layer's left end, and `axes` are its unit x and y.
    """
    peel, shear = mid_layer_stresses(solution, origin, axes, np.array(layer.x))
    return layer.model_copy(update={"fe_peel": peel.tolist(), "fe_shear": shear.tolist()})
