"""From the bricks and wedges that ccx makes of 2D elements (OUTPUT=3D) back to the plane."""

from dataclasses import replace

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.model.material import State
from postproc.readers.records.imported import NotDirectError
from postproc.readers.records.labels import ABSENT, LabelIndex, joined
from postproc.readers.records.result import Block, ElementGroup, ResultFile

# A solid's plane element, and its nodes on the back face and on the front face.
_FACES = {
    "hexahedron": ("quad", [0, 1, 2, 3], [4, 5, 6, 7]),
    "wedge": ("triangle", [0, 1, 2], [3, 4, 5]),
    "hexahedron20": ("quad8", [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    "wedge15": ("triangle6", [0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]),
}
_HALF_SECTOR = np.radians(1)
_TOLERANCE = 1e-4  # the .frd's six digits, with a margin


def is_expanded(result: ResultFile) -> bool:
    return result.format.startswith("frd") and any(group.kind in _FACES for group in result.elements)


def flatten(result: ResultFile, block: Block, keep: Ints | None) -> tuple[ResultFile, Block, State]:
    """The mid-plane mesh and displacements, and the state that they show.

    `keep` holds the labels of a deck's plane elements. Without it, every solid must prove to be a 2D one.
    """
    groups = []
    backs = []
    fronts = []
    for group in result.elements:
        rows = np.ones(len(group.labels), bool) if keep is None else np.isin(group.labels, keep)
        if group.kind not in _FACES:
            groups += [group] if keep is None else []
        elif rows.any():
            kind, back, front = _FACES[group.kind]
            numbers = None if group.material is None else group.material[rows]
            groups.append(ElementGroup(kind, group.labels[rows], group.nodes[rows][:, back], numbers))
            backs.append(group.nodes[rows][:, back])
            fronts.append(group.nodes[rows][:, front])
    labels, first = np.unique(joined(backs), return_index=True)
    pairs = np.stack([labels, joined(fronts)[first]])
    points = _at(result.node_labels, result.coordinates, pairs)
    moved = _at(block.labels, block.translations, pairs)
    if not len(labels) or not _mirrored(points):
        raise _three_dimensional(result, keep)
    known = np.isfinite(moved).all(axis=(0, 2))
    if known.any() and not _mirrored(moved[:, known]):
        raise _three_dimensional(result, keep)
    state = _state(points[1], moved[1, known])
    scale = np.array([1 / np.cos(_HALF_SECTOR) if state == "axisymmetric" else 1, 1, 0])
    flat = replace(result, node_labels=labels, coordinates=points.mean(axis=0) * scale, elements=groups)
    return flat, replace(block, labels=labels[known], values=moved.mean(axis=0)[known] * scale), state


def _at(labels: Ints, values: Floats, wanted: Ints) -> Floats:
    places = LabelIndex(labels).find(wanted)
    return np.vstack([values, np.full((1, 3), np.nan)])[np.where(places == ABSENT, len(values), places)]


def _mirrored(faces: Floats) -> bool:
    """Whether vectors on the back face are those on the front face, reflected in z = 0."""
    return bool(np.abs(faces[0] - faces[1] * [1, 1, -1]).max() <= _TOLERANCE * np.abs(faces).max())


def _state(front: Floats, moved: Floats) -> State:
    if np.allclose(np.abs(front[:, 2]), front[:, 0] * np.tan(_HALF_SECTOR), _TOLERANCE, 1e-9 * front.max()):
        return "axisymmetric"
    thinning = np.abs(moved[:, 2]).max(initial=0) > 1e-12 * np.abs(moved).max(initial=0)
    return "plane_stress" if thinning else "plane_strain"


def _three_dimensional(result: ResultFile, keep: Ints | None) -> InputError:
    if keep is not None:
        return InputError(f"{result.path} is from another mesh, a 3D one. Give the results of this deck.")
    return NotDirectError(f"{result.path} has 3D or shell elements, so it is not a 2D model.")
