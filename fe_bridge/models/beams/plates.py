"""A joint of two plates as Timoshenko beams, with springs between them.

Each plate has three freedoms at each station: u in the middle of the layer, w, and ψ = ∂u/∂y. So the gaps are plain
differences. The elements are exact for loads at their ends.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from fe_bridge.joints.joint import Joint, Support
from fe_bridge.models.beams.stretches import free_stretches
from postproc.failure.cohesive.spacing import Spacing, graded
from postproc.failure.cohesive.structure import Heating, Springs, Structure
from postproc.model.arrays import Bools, Floats, Ints
from postproc.sandwich.model import LOWER, UPPER
from postproc.sandwich.parts import POWERS, Adherend

_U, _W, _PSI = range(3)
# Outside the overlap, in thicknesses of the thinner plate: where a grip or a tab begins, and elsewhere. An arm under
# tension bends over ten thicknesses or more.
_AT_MARKS, _ELSEWHERE, _GROWTH = 0.25, 1.5, 0.3


@dataclass(frozen=True, eq=False)
class PlatePair:
    """A `joint` whose layer fills 0 < x < `overlap`, 0 < y < `bondline`, with the `plates` below and above it.

    A plate that cannot bend is the half of one that symmetry keeps straight.
    """

    joint: Joint
    plates: tuple[Adherend, Adherend]
    overlap: float
    bondline: float
    large_rotation: bool = False

    def structure(self, spacing: Spacing) -> Structure:
        x = self._stations(spacing)
        freedoms = np.arange(6 * len(x)).reshape(len(x), 2, 3)
        has_plate = np.column_stack([self._covers(x, side) for side in (LOWER, UPPER)])
        element, side = has_plate.nonzero()
        ends = np.hstack([freedoms[element, side], freedoms[element + 1, side]])
        lengths = np.diff(x)[element]
        strains, rigidity = self._elements(lengths, side)
        blocks = strains.transpose(0, 2, 1) @ rigidity @ strains
        is_bonded, is_layer = self._covers(x, None), (x[:-1] >= 0) & (x[1:] <= self.overlap)
        springs, bed = self._springs(x, is_layer, freedoms)
        stiffness = _assembled(ends, blocks, freedoms.size)
        tabs = self._springs(x, is_bonded & ~is_layer, freedoms) if (is_bonded & ~is_layer).any() else None
        if tabs:
            stiffness += tabs[0].matrix
        axial = (rigidity @ strains)[:, _U]
        held, heating = self._held(x, ends, self.joint.supports), None
        thermal: Floats = np.zeros((len(element), 3))
        if self.joint.temperature_change:
            thermal = self._thermal_forces(x)[element, side]
            forces = (thermal[:, None] @ strains)[:, 0]
            in_cure = self._held(x, ends, (each for each in self.joint.supports if each.holds_in_cure))
            free = _free(_pinned(x, in_cure, held, ends))
            heating = Heating(
                np.bincount(ends.ravel(), forces.ravel(), freedoms.size).astype(float), free, 0 * springs.rates
            )
        return Structure(
            stiffness,
            springs,
            self._loads(x),
            _free(held),
            partial(_geometric, ends, lengths, axial, thermal[:, _U], (springs, bed), tabs)
            if self.large_rotation
            else None,
            heating,
        )

    def section_forces(self, spacing: Spacing, displacements: Floats) -> tuple[Floats, Floats]:
        """The middles of the elements, and each plate's N, V and M there from its strains, shaped (2, 3, elements)."""
        x = self._stations(spacing)
        motion, middles = displacements.reshape(len(x), 2, 3), (x[:-1] + x[1:]) / 2
        strains = np.diff(motion, axis=0) / np.diff(x)[:, None, None]
        strains[..., _W] += (motion[:-1, :, _PSI] + motion[1:, :, _PSI]) / 2
        forces = []
        for side, (plate, level) in enumerate(zip(self.plates, self._levels, strict=True)):
            own = self._covers(x, side)
            found = np.linalg.pinv(plate.as_beam(level).compliance) @ strains[own, side].T
            forces.append([np.interp(middles, middles[own], each) for each in found])
        return middles, np.array(forces)

    @cached_property
    def _levels(self) -> Floats:
        """Of the plates' mid-planes, from the middle of the layer."""
        return (
            np.array([-self.plates[LOWER].thickness - self.bondline, self.plates[UPPER].thickness + self.bondline]) / 2
        )

    @cached_property
    def _spans(self) -> list[tuple[int | None, float, float]]:
        """Each region's side, None for a layer, and its extent in x."""
        boxes = [(np.min(each.polygon, axis=0), np.max(each.polygon, axis=0)) for each in self.joint.regions]
        return [(self._side((low[1] + high[1]) / 2), low[0], high[0]) for low, high in boxes]

    def _side(self, y: float) -> int | None:
        return LOWER if y <= 0 else UPPER if y >= self.bondline else None

    def _sides(self, start: float, end: float) -> list[int]:
        """The plates that a support or load from one level to another touches."""
        return sorted({side for side in map(self._side, (start, end)) if side is not None})

    def _covers(self, x: Floats, side: int | None) -> Bools:
        middles = (x[:-1] + x[1:]) / 2
        return np.any([(low < middles) & (middles < high) for own, low, high in self._spans if own == side], axis=0)

    def _stations(self, spacing: Spacing) -> Floats:
        inside = spacing.stations(0, self.overlap, self.bondline)
        marks = np.unique(
            [x for _, *ends in self._spans for x in ends] + [x for ends in self.joint.attachments for x, _ in ends]
        )
        marks = marks[np.diff(marks, prepend=-np.inf) > 1e-9 * np.ptp(marks)]
        thinnest = min(plate.thickness for plate in self.plates) / spacing.refinement
        needs = np.array([(x, x, _AT_MARKS * thinnest) for x in marks] + [(marks[0], marks[-1], _ELSEWHERE * thinnest)])
        left, right = [*marks[marks < 0], 0.0], [self.overlap, *marks[marks > self.overlap]]
        growth = _GROWTH / spacing.refinement
        return np.concatenate([graded(left, needs, growth)[:-1], inside, graded(right, needs, growth)[1:]])

    def _elements(self, lengths: Floats, side: Ints) -> tuple[Floats, Floats]:
        """Each element's deformation from its six freedoms, and the (N, V, M) at its left end from that."""
        # The stiffness of freedoms that are held does not matter.
        finite = [
            plate if np.isfinite(plate.D) else Adherend(plate.thickness, plate.A, 0, plate.A, plate.A)
            for plate in self.plates
        ]
        beams = [plate.as_beam(level) for plate, level in zip(finite, self._levels, strict=True)]
        terms = np.array([beam.flexibility_terms(np.eye(3)) for beam in beams])
        strains = np.tile(np.hstack([-np.eye(3), np.eye(3)]), (len(lengths), 1, 1))
        strains[:, _W, 3 + _PSI] = lengths
        return strains, np.linalg.inv(np.einsum("ep,epij->eij", lengths[:, None] ** POWERS, terms[side]))

    def _springs(self, x: Floats, is_bonded: Bools, freedoms: Ints) -> tuple[Springs, Ints]:
        """Those along the elements that are bonded, and the freedoms of their stations."""
        halves = np.diff(x) * is_bonded / 2
        lengths = np.append(halves, 0) + np.append(0, halves)
        at, adhesive = np.flatnonzero(lengths), self.joint.adhesive
        columns = freedoms[at][:, :, [_W, _U]].transpose(0, 2, 1).ravel()
        entries = np.tile([-1.0, 1], 2 * len(at)), columns, np.arange(0, len(columns) + 1, 2)
        springs = Springs(
            layer=np.zeros(len(at), dtype=int),
            along=x[at],
            positions=np.column_stack([x[at], np.full(len(at), self.bondline / 2)]),
            thickness=np.full(len(at), self.bondline),
            areas=lengths[at],
            stiffness=np.tile([adhesive.E / self.bondline, adhesive.shear_modulus / self.bondline], (len(at), 1)),
            gaps=sparse.csr_array(entries, shape=(2 * len(at), freedoms.size)),
        )
        return springs, freedoms[at]

    def _held(self, x: Floats, ends: Ints, supports: Iterable[Support]) -> Bools:
        held = np.ones((len(x), 2, 3), dtype=bool)
        held.ravel()[ends] = False
        held[:, [not np.isfinite(plate.D) for plate in self.plates], _W:] = True
        for support in supports:
            (x0, y0), (x1, y1) = support.start, support.end
            first, last = sorted(int(np.abs(x - each).argmin()) for each in (x0, x1))
            axes = [_U] * ("x" in support.axes) + [_W] * ("y" in support.axes)
            axes += [_PSI] * ("x" in support.axes and y0 != y1)
            held[np.ix_(range(first, last + 1), self._sides(y0, y1), axes)] = True
        return held.ravel()

    def _loads(self, x: Floats) -> Floats:
        """An end's force is shared by thickness, and so is whatever moment then remains about the layer's middle."""
        loads = np.zeros((len(x), 2, 3))
        for load in self.joint.loads:
            sides, (along, across) = self._sides(load.start[1], load.end[1]), load.force
            shares = np.array([self.plates[side].thickness for side in sides])
            shares, levels = shares / shares.sum(), self._levels[sides]
            moment = along * (load.start[1] + load.end[1] - self.bondline) / 2 - load.moment
            moments = along * levels + moment - along * (shares @ levels)
            loads[np.abs(x - load.start[0]).argmin(), sides] += np.column_stack(
                [along * shares, across * shares, moments * shares]
            )
        return loads.ravel()

    def _thermal_forces(self, x: Floats) -> Floats:
        """For each element and side: the (N, V, M) = ∫ E' ε0 (1, 0, y) dy that would strain it as the heat does."""
        stretches, forces = free_stretches(self.joint), np.zeros((len(x) - 1, 2, 3))
        for region in self.joint.regions:
            (left, bottom), (right, top) = np.sort(region.polygon, axis=0)[[0, -1]]
            if region.material and (side := self._side((bottom + top) / 2)) is not None:
                force = region.material.plane_modulus(self.joint.state) * stretches[region.material] * (top - bottom)
                is_within = np.abs(x[:-1] + x[1:] - left - right) < right - left
                forces[is_within, side] += force, 0, force * (bottom + top - self.bondline) / 2
        return forces


def _free(held: Bools) -> sparse.csr_array:
    return sparse.eye_array(len(held), format="csr")[:, np.flatnonzero(~held)]


def _pinned(x: Floats, held: Bools, allowed: Bools, ends: Ints) -> Bools:
    """With as many more freedoms held as keep the joint from floating: of those `allowed`, the furthest apart."""
    motions: Floats = np.zeros((len(x), 2, 3, 3))
    motions[..., _U, 0], motions[..., _W, 1], motions[..., _W, 2], motions[..., _PSI, 2] = 1, 1, x[:, None], -1
    motions, held, used = motions.reshape(-1, 3), held.copy(), np.unique(ends)
    along, across = (used[allowed[used] & (used % 3 == axis)] for axis in (_U, _W))
    for pin in (along[0], across[0], across[-1]):
        stopped = np.vstack([np.zeros(3), motions[used[held[used]]]])
        held[pin] |= np.linalg.matrix_rank(np.vstack([stopped, motions[pin]])) > np.linalg.matrix_rank(stopped)
    return held


def _assembled(freedoms: Ints, blocks: Floats, size: int) -> sparse.csr_array:
    rows, columns = np.broadcast_arrays(freedoms[:, :, None], freedoms[:, None, :])
    return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def _geometric(
    ends: Ints,
    lengths: Floats,
    axial: Floats,
    thermal: Floats,
    layer: tuple[Springs, Ints],
    tabs: tuple[Springs, Ints] | None,
    displacements: Floats,
    tractions: Floats,
    heat: float,
) -> sparse.csr_array:
    """G of the energy ∫ N w'² / 2 + τ θ δ_n dx. The second term turns the layer's shear with it, by θ = -ψ."""
    pull = ((axial * displacements[ends]).sum(axis=1) - heat * thermal) / lengths
    matrix = _assembled(ends[:, [_W, 3 + _W]], pull[:, None, None] * np.array([[1, -1], [-1, 1]]), len(displacements))
    beds = [(*layer, tractions[:, 1])]
    if tabs:
        beds.append((*tabs, tabs[0].stiffness[:, 1] * (tabs[0].gaps @ displacements)[1::2]))
    coupling = np.outer([-1, 0, 1, 0], [0, -0.5, 0, -0.5])
    for springs, freedoms, shear in beds:
        blocks = (springs.areas * shear)[:, None, None] * (coupling + coupling.T)
        matrix += _assembled(freedoms[:, :, _W:].reshape(-1, 4), blocks, len(displacements))
    return matrix
