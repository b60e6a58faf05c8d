"""How far each place of a body has turned under large displacements."""

import numpy as np
from scipy.spatial import KDTree

from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.body import Body
from postproc.model.body_forces import ElementForces


def rotations_at(
    body: Body, is_layer: Bools, known: Ints, displacement: Floats, forces: ElementForces, points: Floats
) -> Floats:
    """R of F = R U, shaped (..., 3, 3) for `points` (..., 3), from the mean F of the adherends' elements round a node.

    Each point takes that of the nearest of the `known` nodes of the adherends, since a layer's shear is no rotation of
    the joint.
    """
    around = np.flatnonzero(np.isin(body.filled, known).any(axis=1) & ~is_layer & (forces.volume > 0))
    moved = displacement[body.filled[around]]
    gradients = (moved - moved[:, :1]).swapaxes(1, 2) @ forces.areas[around] / forces.volume[around, None, None]
    deformation = np.zeros((len(body.nodes) + 1, 3, 3))
    np.add.at(deformation, body.elements[around], (np.eye(3) + gradients)[:, None])
    left, _, right = np.linalg.svd(deformation[known])
    return (left @ right)[KDTree(body.nodes[known]).query(points)[1]]
