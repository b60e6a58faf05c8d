"""Stiffness matrices, in N/mm per mm of width or over the full circle."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from postproc.model.arrays import Floats, Ints
from postproc.model.element import Mapping, map_points
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution

_ELEMENTS_AT_ONCE = 512  # few enough to stay in the processor's cache


def assemble(mesh: Mesh, elements: Ints | None = None, *, twist: bool = False) -> sparse.csr_array:
    """K = ∫ Bᵀ C B dV on the freedoms (x, y) of each node in turn.

    With `twist`, K = ∫ μ r² ∇Nᵀ∇N dV on the angle of twist of each node.
    """
    material = mesh.material if elements is None else mesh.material[elements]
    width, count = (1 if twist else 2), len(mesh.nodes)
    keys, entries = [], []
    for shape, rows, nodes in mesh.blocks(elements):
        local, weights = shape.stiffness_rule(mesh.reduced)
        keys.append((nodes[:, :, None].astype(np.int64) * count + nodes[:, None, :]).ravel())
        for first in range(0, len(rows), _ELEMENTS_AT_ONCE):
            batch = slice(first, first + _ELEMENTS_AT_ONCE)
            mapping = map_points(shape, mesh.nodes[nodes[batch]], local)
            volume = weights * mapping.jacobian * mesh.depth(mapping.position)
            c = mesh.stiffnesses[material[rows[batch]]].transpose(1, 2, 0)[..., None, None]
            parts = _torsion(mapping, volume, c) if twist else _in_plane(mesh, mapping, volume, c)
            entries.append([part.ravel() for part in parts])
    # Summing by node pair sorts a quarter of the entries that summing by freedom would.
    pairs, slot = np.unique(np.concatenate(keys), return_inverse=True)
    blocks = np.column_stack([np.bincount(slot, np.concatenate(part)) for part in zip(*entries, strict=True)])
    starts = np.searchsorted(pairs, np.arange(count + 1) * count)
    indices = ((pairs % count).astype(np.int32), starts.astype(np.int32))
    return sparse.bsr_array((blocks.reshape(-1, width, width), *indices), shape=(width * count,) * 2).tocsr()


def geometric_stiffness(prestress: Solution, elements: Ints) -> sparse.csr_array:
    """K_σ = ∫ ∇Nᵀ σ ∇N dV over `elements` of a plane mesh, alike for x and y: how the `prestress` resists turning."""
    mesh, rows, columns, entries = prestress.mesh, [], [], []
    for shape, chosen, nodes in mesh.blocks(elements):
        local, weights = shape.stiffness_rule(mesh.reduced)
        mapping = map_points(shape, mesh.nodes[nodes], local)
        stress = prestress.mapped_stress(elements[chosen], nodes, mapping)[..., [[0, 3], [3, 1]]]
        flux = (stress * (weights * mapping.jacobian)[..., None, None]) @ mapping.gradients
        flat = (len(chosen), -1, shape.size)
        entries.append((mapping.gradients.reshape(flat).transpose(0, 2, 1) @ flux.reshape(flat)).ravel())
        rows.append(np.repeat(nodes, shape.size, axis=1).ravel())
        columns.append(np.tile(nodes, shape.size).ravel())
    places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
    scalar = sparse.coo_array((np.concatenate(entries), places), shape=(len(mesh.nodes),) * 2).tocsr()
    return sparse.csr_array(sparse.kron(scalar, sparse.eye_array(2), format="csr"))


@dataclass(frozen=True, eq=False)
class Prestress:
    """`factor` times the stresses of a `solution`, in some of its `elements`. `unit` is their K_σ at a factor of 1."""

    solution: Solution
    elements: Ints
    unit: sparse.csr_array
    factor: float = 1

    def stiffness_of(self, elements: Ints) -> sparse.csr_array:
        own = np.intersect1d(elements, self.elements)
        return self.factor * geometric_stiffness(self.solution, own) if len(own) else sparse.csr_array(self.unit.shape)


def _integral(first: Floats, second: Floats, volume: Floats) -> Floats:
    return (first * volume[..., None]).transpose(0, 2, 1) @ second


def _in_plane(mesh: Mesh, mapping: Mapping, volume: Floats, c: Floats) -> list[Floats]:
    """The blocks xx, xy, yx and yy of the element matrices; `c[i, j]` holds each element's C_ij."""
    dx, dy = mapping.gradients[:, :, 0], mapping.gradients[:, :, 1]
    xx, xy, yy = _integral(dx, dx, volume), _integral(dx, dy, volume), _integral(dy, dy, volume)
    yx = xy.transpose(0, 2, 1)
    k_xx, k_xy, k_yy = c[0, 0] * xx + c[3, 3] * yy, c[0, 1] * xy + c[3, 3] * yx, c[1, 1] * yy + c[3, 3] * xx
    if c[:2, 3].any():  # only a material whose axes are askew couples stretch to shear
        k_xx, k_xy, k_yy = k_xx + c[0, 3] * (xy + yx), k_xy + c[0, 3] * xx + c[1, 3] * yy, k_yy + c[1, 3] * (xy + yx)
    if mesh.state == "axisymmetric":
        hoop = mapping.values / mapping.position[..., :1]
        mixed = _integral(hoop, dx, volume)
        k_xx += c[2, 2] * _integral(hoop, hoop, volume) + c[0, 2] * (mixed + mixed.transpose(0, 2, 1))
        k_xy += c[1, 2] * _integral(hoop, dy, volume)
    return [k_xx, k_xy, k_xy.transpose(0, 2, 1), k_yy]


def _torsion(mapping: Mapping, volume: Floats, c: Floats) -> list[Floats]:
    dx, dy = mapping.gradients[:, :, 0], mapping.gradients[:, :, 1]
    volume = volume * mapping.position[..., 0] ** 2
    return [c[4, 4] * _integral(dx, dx, volume) + c[5, 5] * _integral(dy, dy, volume)]
