"""Stiffness matrices, in N/mm per mm of width or over the full circle."""

import numpy as np
from scipy import sparse

from postproc.model.arrays import Floats, Ints
from postproc.model.element import Mapping, map_points
from postproc.model.mesh import Mesh

_ELEMENTS_AT_ONCE = 512  # few enough to stay in the processor's cache


def assemble(mesh: Mesh, elements: Ints | None = None, *, twist: bool = False) -> sparse.csr_array:
    """K = ∫ Bᵀ D B dV on the freedoms (x, y) of each node in turn.

    With `twist`, K = ∫ μ r² ∇Nᵀ∇N dV on the angle of twist of each node.
    """
    moduli = mesh.moduli if elements is None else mesh.moduli[elements]
    width, count = (1 if twist else 2), len(mesh.nodes)
    keys, entries = [], []
    for shape, rows, nodes in mesh.blocks(elements):
        local, weights = shape.stiffness_rule(mesh.reduced)
        keys.append((nodes[:, :, None].astype(np.int64) * count + nodes[:, None, :]).ravel())
        for first in range(0, len(rows), _ELEMENTS_AT_ONCE):
            batch = slice(first, first + _ELEMENTS_AT_ONCE)
            mapping = map_points(shape, mesh.nodes[nodes[batch]], local)
            volume = weights * mapping.jacobian * mesh.depth(mapping.position)
            lame, mu = moduli[rows[batch]].T[..., None, None]
            parts = _torsion(mapping, volume, mu) if twist else _in_plane(mesh, mapping, volume, lame, mu)
            entries.append([part.ravel() for part in parts])
    # Summing by node pair sorts a quarter of the entries that summing by freedom would.
    pairs, slot = np.unique(np.concatenate(keys), return_inverse=True)
    blocks = np.column_stack([np.bincount(slot, np.concatenate(part)) for part in zip(*entries, strict=True)])
    starts = np.searchsorted(pairs, np.arange(count + 1) * count)
    indices = ((pairs % count).astype(np.int32), starts.astype(np.int32))
    return sparse.bsr_array((blocks.reshape(-1, width, width), *indices), shape=(width * count,) * 2).tocsr()


def _integral(first: Floats, second: Floats, volume: Floats) -> Floats:
    return (first * volume[..., None]).transpose(0, 2, 1) @ second


def _in_plane(mesh: Mesh, mapping: Mapping, volume: Floats, lame: Floats, mu: Floats) -> list[Floats]:
    """The blocks xx, xy, yx and yy of the element matrices."""
    dx, dy = mapping.gradients[:, :, 0], mapping.gradients[:, :, 1]
    xx, xy, yy = _integral(dx, dx, volume), _integral(dx, dy, volume), _integral(dy, dy, volume)
    k_xx, k_xy = (lame + 2 * mu) * xx + mu * yy, lame * xy + mu * xy.transpose(0, 2, 1)
    if mesh.state == "axisymmetric":
        hoop = mapping.values / mapping.position[..., :1]
        mixed = _integral(hoop, dx, volume)
        k_xx += (lame + 2 * mu) * _integral(hoop, hoop, volume) + lame * (mixed + mixed.transpose(0, 2, 1))
        k_xy += lame * _integral(hoop, dy, volume)
    return [k_xx, k_xy, k_xy.transpose(0, 2, 1), (lame + 2 * mu) * yy + mu * xx]


def _torsion(mapping: Mapping, volume: Floats, mu: Floats) -> list[Floats]:
    dx, dy = mapping.gradients[:, :, 0], mapping.gradients[:, :, 1]
    volume = volume * mapping.position[..., 0] ** 2
    return [mu * (_integral(dx, dx, volume) + _integral(dy, dy, volume))]
