"""The energy released by cracks inside an interface, between any two of its vertices."""

from collections.abc import Callable, Sequence

import numpy as np

from fe_bridge.methods.crack_series import check_agreement
from fe_bridge.solvers.builtin import System
from fe_bridge.solvers.cholesky import stable_factor, substitute
from fe_bridge.solvers.condensation import separation_stiffness
from fe_bridge.solvers.model import TWIST
from postproc.corners.bond_line import BondLine
from postproc.corners.interfaces import components
from postproc.corners.release import OVERLAP, StoredEnergy, crack_work, energy_release
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.interface import InteriorRelease
from postproc.model.solution import Solution

# An ordinary element at a tip is too stiff, so the crack acts like one that is shorter by this share of it.
# For a thin layer, which opens like a bed of springs, quadratic elements give 1 / 6√2 exactly.
TIP_SHORTFALL = 1 / (6 * np.sqrt(2))
_UNBOUNDED = 1e30  # N·mm, the work of a crack that buckles open; infinity would not interpolate


class InteriorCracks:
    """The cracks within one bond line, from the intact joint's factorised `systems`, whose degrees of freedom
    are `constrained`.

    `stored` is the joint's strain energy, if a held displacement is to be allowed for. With another solver,
    `solve_cracked` solves the model whose given elements part from the rest at the given nodes.
    """

    def __init__(
        self,
        intact: Solution,
        line: BondLine,
        systems: Sequence[System],
        constrained: Bools,
        stored: StoredEnergy | None = None,
        solve_cracked: Callable[[Ints, Ints, float], Solution] | None = None,
    ) -> None:
        assert line.interface is not None
        self._interface = line.interface
        self._stress = line.stress
        self._systems = systems
        self._stored = stored
        self._solve_cracked = solve_cracked
        nodes = self._interface.nodes
        self._is_free = ~constrained[nodes]
        self._forces = intact.nodal_forces(self._interface.behind)[nodes] * self._is_free
        # A twist moves a point by its radius, and a force there has that lever.
        self._lever = np.column_stack([np.ones((len(nodes), 2)), intact.mesh.nodes[nodes, 0]])
        self._tables: dict[range, Floats] = {}
        self._confirmed: set[tuple[int, int]] = set()

    def release(self, reach: range, *, displacement_held: bool) -> InteriorRelease:
        """G_inc of every crack within the segments `reach`."""
        bounds = np.append(0, self._stress.ends)
        shortfall = TIP_SHORTFALL * self._interface.lengths
        starts = bounds + np.append(shortfall, 0)
        ends = bounds - np.append(0, shortfall)
        for tips, end in ((starts, 0), (ends, -1)):
            if self._interface.mouths[end]:
                tips[end] = bounds[end]
        starts = starts[reach.start : reach.stop + 1]
        ends = ends[reach.start : reach.stop + 1]
        areas = self._stress.area_to(ends) - self._stress.area_to(starts)[:, None]
        found = energy_release(
            (ends - starts[:, None]).ravel(),
            np.where(areas > 0, areas, np.inf).ravel(),
            self._work(reach).reshape(areas.size, -1),
            self._stored if displacement_held else None,
        )
        tables = (each.reshape(areas.shape) for each in (found.opening, found.sliding, found.overlapping))
        return InteriorRelease(starts, ends, *tables)  # type: ignore[arg-type]

    def confirm(self, start: float, end: float) -> None:
        """Have the other solver, if there is one, check the energy of the meshed crack that spans these distances."""
        bounds = np.append(0, self._stress.ends)
        first = min(int(np.abs(bounds - start).argmin()), len(bounds) - 2)
        last = max(int(np.abs(bounds - end).argmin()), first + 1)
        if self._solve_cracked is None or (first, last) in self._confirmed:
            return
        opened = slice(*self._opened(first, last))
        length = bounds[last] - bounds[first]
        nodes = self._interface.nodes[opened]
        motion = self._solve_cracked(self._interface.behind, nodes, length).motion
        found = self._work_of((motion[nodes] - motion[-len(nodes) :])[None], opened)[0]
        check_agreement(found[:OVERLAP].sum(), self._work(range(first, last))[0, -1, :OVERLAP].sum(), length)
        self._confirmed.add((first, last))

    def _work(self, reach: range) -> Floats:
        """The table of `crack_work` by first and last vertex. Earlier tables are reused, or grown."""
        wanted = reach
        for known in list(self._tables):
            if known.start <= reach.start and reach.stop <= known.stop:
                own = slice(reach.start - known.start, reach.stop - known.start + 1)
                return self._tables[known][own, own]
            if known.start < reach.stop and reach.start < known.stop:
                wanted = range(min(wanted.start, known.start), max(wanted.stop, known.stop))
        self._tables = {known: each for known, each in self._tables.items() if known.start not in wanted}
        self._tables[wanted] = self._solve(wanted)
        return self._work(reach)

    def _solve(self, reach: range) -> Floats:
        """δ = S⁻¹ f on the separations of each crack. Cracks with one first vertex share a Cholesky factor."""
        low, high = 2 * reach.start, 2 * reach.stop + 1
        mesh = self._interface.mesh
        behind = self._interface.behind
        nodes = self._interface.nodes[low:high]
        stiffnesses = [separation_stiffness(system, mesh, behind, nodes) for system in self._systems]
        work = np.zeros((len(reach) + 1, len(reach) + 1, OVERLAP + 1))
        for row, first in enumerate(reach):
            begins, stops = np.array([self._opened(first, last) for last in range(first + 1, reach.stop + 1)]).T
            opened = slice(begins[0], stops[-1])
            separations = np.zeros((len(stops), opened.stop - opened.start, 3))
            has_buckled = np.zeros(len(stops), dtype=bool)
            for stiffness, axes in zip(stiffnesses, (slice(TWIST), slice(TWIST, None)), strict=False):
                width = len(stiffness) // len(nodes)
                node, axis = np.nonzero(self._is_free[opened, axes])
                own = width * (node + opened.start - low) + axis
                factor = stable_factor(stiffness[np.ix_(own, own)])
                if len(factor) < len(own):
                    has_buckled = stops - opened.start > node[len(factor)]
                    node = node[: len(factor)]
                    axis = axis[: len(factor)]
                forces = (self._forces * self._lever)[opened, axes][node, axis]
                scaled = substitute(factor, forces[:, None]) * (node[:, None] < stops - opened.start)
                separations[..., axes][:, node, axis] = substitute(factor, scaled, transposed=True).T
            work[row, row + 1 :] = self._work_of(separations, opened)
            work[row, row + 1 :, 0][has_buckled] = _UNBOUNDED
        return work

    def _opened(self, first: int, last: int) -> tuple[int, int]:
        """The slice of the interface's nodes that a crack between two vertices splits. One node always holds."""
        at_start = first == 0 and self._interface.mouths[0]
        at_end = last == len(self._interface.lengths) and self._interface.mouths[1] and not at_start
        return 2 * first + (not at_start), 2 * last + at_end

    def _work_of(self, separations: Floats, opened: slice) -> Floats:
        tangents = self._interface.node_tangents[opened]
        return crack_work(
            components(self._forces[opened], tangents), components(separations * self._lever[opened], tangents)
        )
