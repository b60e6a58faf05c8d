"""Undoing the error in the radial displacement that CalculiX reports for axisymmetric elements."""

import numpy as np

from postproc.model.arrays import Floats
from postproc.model.mesh import Mesh

__all__ = ["true_radial_displacement"]

_COSINE = np.cos(np.radians(1))


def true_radial_displacement(mesh: Mesh, displacement: Floats) -> Floats:
    """A copy of ccx's 2D `displacement` (nodes, 2 or more) with the radial column put right.

    ccx solves a 2° sector and reports a mean of x displacements across it. That is u_r (2 + cos 1°) / 3
    at the vertices of quadratic elements, and u_r cos 1° at all other nodes. Plane meshes are unchanged.
    """
    corrected = np.array(displacement, dtype=float)
    if mesh.state == "axisymmetric":
        factor = np.full(len(mesh.nodes), _COSINE)
        for shape, _, nodes in mesh.blocks():
            if shape.is_quadratic:
                factor[nodes[:, : shape.vertices]] = (2 + _COSINE) / 3
        corrected[:, 0] /= factor
    return corrected
