"""A multifrontal Cholesky factorisation, K = L Lᵀ, on LAPACK's dense blocks.

scipy has only sparse LU, which takes twice the memory and grows much faster with the mesh, and which cannot
skip the blocks that a load on a few nodes never reaches. A series of cracks is hundreds of such loads.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk, dtrmm
from scipy.linalg.lapack import dpotrf, dtpttr, dtrtri, dtrttp

from postproc.model.arrays import Floats, Ints

_WIDE = 160  # columns, from which packing a front's inverse saves more memory than it costs time


@dataclass(frozen=True)
class _Front:
    """The columns `own` of L: the inverse of their diagonal block, and their `rows` below it."""

    own: slice
    rows: Ints
    stored: Floats  # a wide inverse is packed, without the zeros above its diagonal
    below: Floats
    parent: int

    @property
    def inverse(self) -> Floats:
        return self.stored if self.stored.ndim == 2 else dtpttr(self.below.shape[1], self.stored, uplo="L")[0]


class Cholesky:
    """`groups` ranks the unknowns; those of one rank are eliminated together, as one dense block.

    An unknown of negative rank is held at zero.
    """

    def __init__(self, matrix: sparse.csr_array, groups: Ints) -> None:
        self._order = np.argsort(groups, kind="stable")[(groups < 0).sum() :]
        count = len(self._order)
        self._place = np.full(len(groups), -1, dtype=matrix.indices.dtype)
        self._place[self._order] = np.arange(count)
        starts = np.flatnonzero(np.diff(groups[self._order], prepend=-1))
        self._front_of = np.repeat(np.arange(len(starts)), np.diff(starts, append=count))
        self._fronts: list[_Front] = []
        self._factorise(self._upper_triangle(matrix[self._order]), [*starts.tolist(), count])

    def solve(self, loads: Floats) -> Floats:
        """K⁻¹ `loads`, for one vector."""
        values = np.append(loads[self._order], 0)  # the last entry answers for the held unknowns
        self._substitute(values, self._fronts, self._fronts)
        return values[self._place]

    def solve_near(self, loads: sparse.sparray, wanted: Ints) -> Floats:
        """The rows `wanted` of K⁻¹ `loads`, passing over every front that is not on the way to them."""
        entries = loads.tocoo()
        values = np.zeros((len(self._order) + 1, loads.shape[1]))
        values[self._place[entries.row], entries.col] = entries.data
        values[-1] = 0
        self._substitute(values, self._fronts_above(entries.row), self._fronts_above(wanted))
        return values[self._place[wanted]]

    def _upper_triangle(self, matrix: sparse.csr_array) -> tuple[Ints, Ints, Floats]:
        """Rows, columns and values in the order of elimination, of a matrix whose rows are in it already."""
        row = np.repeat(np.arange(matrix.shape[0], dtype=self._place.dtype), np.diff(matrix.indptr))
        column = self._place[matrix.indices]
        upper = np.flatnonzero(column >= row)
        return row[upper], column[upper], matrix.data[upper]

    def _factorise(self, entries: tuple[Ints, Ints, Floats], bounds: list[int]) -> None:
        row, column, data = entries
        firsts = np.searchsorted(row, bounds).tolist()
        slot, is_reached = np.empty(bounds[-1], dtype=np.intp), np.zeros(bounds[-1], dtype=bool)
        waiting: dict[int, list[tuple[Ints, Floats]]] = {}
        for index, ((start, stop), (first, last)) in enumerate(zip(pairwise(bounds), pairwise(firsts), strict=True)):
            updates, width, touched = waiting.pop(index, []), stop - start, column[first:last].astype(np.intp)
            is_reached[touched] = True
            for their_rows, _ in updates:
                is_reached[their_rows] = True
            unknowns = start + is_reached[start:].nonzero()[0]
            rows, size = unknowns[width:], len(unknowns)
            is_reached[rows] = False
            slot[unknowns] = np.arange(size)

            # Only lower triangles are kept up; in Fortran's order, entry (i, j) lies at i + size · j.
            flat = np.zeros(size * size)
            flat[slot[touched] + size * (row[first:last] - start)] = data[first:last]
            for their_rows, update in updates:
                at = slot[their_rows]
                np.add.at(flat, (at + size * at[:, None]).ravel(), update.T.ravel())
            front = flat.reshape(size, size).T
            factor, failed = dpotrf(front[:width, :width], lower=True)
            if failed:
                raise np.linalg.LinAlgError("the stiffness matrix is not positive definite")
            inverse = dtrtri(factor, lower=True, overwrite_c=True)[0]
            below, parent = np.zeros((0, width)), -1
            if len(rows):
                below = dtrmm(1.0, inverse, front[width:, :width], side=1, lower=True, trans_a=True)
                parent = int(self._front_of[rows[0]])
                remainder = dsyrk(-1.0, below, beta=1.0, c=front[width:, width:], lower=True)
                waiting.setdefault(parent, []).append((rows, remainder))
            stored = inverse if width < _WIDE else dtrttp(inverse, uplo="L")[0]
            self._fronts.append(_Front(slice(start, stop), rows, stored, below, parent))

    def _fronts_above(self, unknowns: Ints) -> list[_Front]:
        """The fronts of these unknowns and all their ancestors, in the order of elimination."""
        found, places = {-1}, self._place[unknowns]
        for index in np.flatnonzero(np.bincount(self._front_of[places[places >= 0]])).tolist():
            while index not in found:
                found.add(index)
                index = self._fronts[index].parent
        return [self._fronts[index] for index in sorted(found)[1:]]

    @staticmethod
    def _substitute(values: Floats, forward: list[_Front], backward: list[_Front]) -> None:
        for front in forward:
            values[front.own] = front.inverse @ values[front.own]
            values[front.rows] -= front.below @ values[front.own]
        for front in reversed(backward):
            values[front.own] = front.inverse.T @ (values[front.own] - front.below.T @ values[front.rows])
