"""Whether the user's elements are ones whose stiffness the built-in solver reproduces."""

import re

import numpy as np

from postproc.model.arrays import Ints
from postproc.readers.assemble.equilibrium import imbalance
from postproc.readers.records.imported import ImportedModel

_SOLVED_ALIKE = re.compile(r"(CPE|CPS|CAX|CGAX)(3|6|8|8R)|CPS4|triangle6?|quad8")
_BALANCED = 2e-3  # of the local forces: what the rounding of a file leaves


def foreign_elements(model: ImportedModel, elements: Ints) -> str | None:
    """Words for those of `elements` that are stiffer or softer than the plain ones, if there are any."""
    mesh = model.solution.mesh
    if mesh.state == "plane_stress" and model.solver == "ccx":
        return "CalculiX's CPS elements, which are not in true plane stress"
    for kind in np.unique(model.element_types[elements]).tolist():
        if kind in ("CPE4", "CAX4", "CGAX4", "quad"):
            # Abaqus integrates their volume change at one point, and CalculiX at all four.
            if model.solver == "abaqus" or not _is_balanced(model, elements):
                return f"{kind} elements with reduced integration of some kind, as Abaqus's have"
        elif not _SOLVED_ALIKE.fullmatch(kind):
            return f"{kind} elements"
        elif (kind[-2:] == "8R" and not mesh.reduced) or (kind.endswith("8") and kind != "quad8" and mesh.reduced):
            return "a mixture of reduced and full integration"
    return None


def has_linear_elements(model: ImportedModel) -> bool:
    return bool((model.solution.mesh.sizes <= 4).any())


def _is_balanced(model: ImportedModel, elements: Ints) -> bool:
    ratio = imbalance(model.solution, model.displacement_precision, model.coordinate_precision)
    ratio = ratio[model.solution.mesh.nodes_of(elements)]
    return bool(np.isfinite(ratio).any() and np.nanmedian(ratio) < _BALANCED)
