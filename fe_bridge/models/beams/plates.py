"""A joint of two plates as Timoshenko beams, with springs between them.

Each plate has three degrees of freedom at each station: u in the middle of the layer, w, and ψ = ∂u/∂y. So
the separations are plain differences. The elements are exact for loads at their ends.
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
from postproc.model.rigid_body import choose_pins, rigid_motions
from postproc.sandwich.model import LOWER, UPPER
from postproc.sandwich.parts import POWERS, Adherend

_U, _W, _PSI = range(3)
# Outside the overlap, in thicknesses of the thinner plate: where a grip or a tab begins, and elsewhere. An arm under
# tension bends over ten thicknesses or more.
_AT_MARKS = 0.25
_ELSEWHERE = 1.5
_GROWTH = 0.3


@dataclass(frozen=True, eq=False)
class PlatePair:
    """A `joint` whose layer fills 0 < x < `overlap`, 0 < y < `bondline`, with the `plates` below and above it.

    A plate that cannot bend is the half of one that symmetry keeps straight. Where the joint may lose its symmetry,
    `halved` is that half as it bends about the plane of symmetry.
    """

    joint: Joint
    plates: tuple[Adherend, Adherend]
    overlap: float
    bondline: float
    large_rotation: bool = False
    halved: Adherend | None = None

    def structure(self, spacing: Spacing) -> Structure:
        x = self._stations(spacing)
        dofs = np.arange(6 * len(x)).reshape(len(x), 2, 3)
        has_plate = np.column_stack([self._covers(x, side) for side in (LOWER, UPPER)])
        element, side = has_plate.nonzero()
        ends = np.hstack([dofs[element, side], dofs[element + 1, side]])
        lengths = np.diff(x)[element]
        strains, rigidity = self._elements(lengths, side)
        blocks = strains.transpose(0, 2, 1) @ rigidity @ strains
        is_bonded = self._covers(x, None)
        is_layer = (x[:-1] >= 0) & (x[1:] <= self.overlap)
        springs, bed = self._springs(x, is_layer, dofs)
        stiffness = _assembled(ends, blocks, dofs.size)
        tabs = self._springs(x, is_bonded & ~is_layer, dofs) if (is_bonded & ~is_layer).any() else None
        if tabs:
            stiffness += tabs[0].matrix
        axial = (rigidity @ strains)[:, _U]
        constrained = self._constrained(x, ends, self.joint.supports)
        heating = None
        thermal: Floats = np.zeros((len(element), 3))
        if self.joint.temperature_change:
            thermal = self._thermal_forces(x)[element, side]
            forces = (thermal[:, None] @ strains)[:, 0]
            in_cure = self._constrained(x, ends, (each for each in self.joint.supports if each.holds_in_cure))
            free = _free(_pinned(x, in_cure, constrained, ends))
            heating = Heating(
                np.bincount(ends.ravel(), forces.ravel(), dofs.size).astype(float), free, 0 * springs.rates
            )
        return Structure(
            stiffness,
            springs,
            self._loads(x),
            _free(constrained),
            partial(_geometric, ends, lengths, axial, thermal[:, _U], (springs, bed), tabs)
            if self.large_rotation
            else None,
            heating,
        )

    def antisymmetric_motions(self, spacing: Spacing, axis: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Of a half whose plane of symmetry is square to `axis`: those that are free under load, and those in cure.

        On that plane they do not move along it. The grips are rigid, so they do not slide in them either.
        """
        x = self._stations(spacing)
        dofs = np.arange(6 * len(x)).reshape(len(x), 2, 3)
        element, side = np.column_stack([self._covers(x, side) for side in (LOWER, UPPER)]).nonzero()
        in_cure = np.ones(dofs.shape, dtype=bool)
        in_cure[element, side] = in_cure[element + 1, side] = False
        motions = sparse.eye_array(dofs.size, format="csr")
        if axis == 0:
            in_cure[-1, :, _W] = True
            pinned = dofs[-1]
        else:
            in_cure[:, LOWER, _U] = True
            pinned = dofs[0, LOWER]
            rise = np.full(len(x), (self.bondline / 2 + self.plates[LOWER].thickness))
            motions += sparse.csr_array((rise, (dofs[:, LOWER, _U], dofs[:, LOWER, _PSI])), shape=motions.shape)
        loaded = in_cure.copy()
        grips = [each for each in self.joint.supports if not each.holds_in_cure]
        grips += [Support(each.name, each.start, each.end, "x", "grip") for each in self.joint.loads]
        for grip in grips:
            loaded[self._held_by(x, grip)] = True
        in_cure.ravel()[pinned] = True
        return motions @ _free(loaded.ravel()), motions @ _free(in_cure.ravel())

    def section_forces(self, spacing: Spacing, displacements: Floats) -> tuple[Floats, Floats]:
        """The middles of the elements, and each plate's N, V and M there from its strains, shaped (2, 3, elements)."""
        x = self._stations(spacing)
        motion = displacements.reshape(len(x), 2, 3)
        middles = (x[:-1] + x[1:]) / 2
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
        """The plate at a level; None within the layer."""
        if y <= 0:
            return LOWER
        return UPPER if y >= self.bondline else None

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
        left = [*marks[marks < 0], 0.0]
        right = [self.overlap, *marks[marks > self.overlap]]
        growth = _GROWTH / spacing.refinement
        return np.concatenate([graded(left, needs, growth)[:-1], inside, graded(right, needs, growth)[1:]])

    def _elements(self, lengths: Floats, side: Ints) -> tuple[Floats, Floats]:
        """Each element's deformation from its six degrees of freedom, and the (N, V, M) at its left end from
        that.
        """
        # The stiffness of degrees of freedom that are constrained does not matter.
        finite = [
            plate if np.isfinite(plate.D) else Adherend(plate.thickness, plate.A, 0, plate.A, plate.A)
            for plate in self.plates
        ]
        beams = [plate.as_beam(level) for plate, level in zip(finite, self._levels, strict=True)]
        if self.halved:
            beams[LOWER] = self.halved.as_beam(-self.bondline / 2 - self.halved.thickness)
        terms = np.array([beam.flexibility_terms(np.eye(3)) for beam in beams])
        strains = np.tile(np.hstack([-np.eye(3), np.eye(3)]), (len(lengths), 1, 1))
        strains[:, _W, 3 + _PSI] = lengths
        return strains, np.linalg.inv(np.einsum("ep,epij->eij", lengths[:, None] ** POWERS, terms[side]))

    def _springs(self, x: Floats, is_bonded: Bools, dofs: Ints) -> tuple[Springs, Ints]:
        """Those along the elements that are bonded, and the degrees of freedom of their stations."""
        halves = np.diff(x) * is_bonded / 2
        lengths = np.append(halves, 0) + np.append(0, halves)
        at = np.flatnonzero(lengths)
        adhesive = self.joint.adhesive
        columns = dofs[at][:, :, [_W, _U]].transpose(0, 2, 1).ravel()
        entries = np.tile([-1.0, 1], 2 * len(at)), columns, np.arange(0, len(columns) + 1, 2)
        springs = Springs(
            bond=np.zeros(len(at), dtype=int),
            layer=np.zeros(len(at), dtype=int),
            along=x[at],
            positions=np.column_stack([x[at], np.full(len(at), self.bondline / 2)]),
            thickness=np.full(len(at), self.bondline),
            areas=lengths[at],
            stiffness=np.tile([adhesive.E / self.bondline, adhesive.shear_modulus / self.bondline], (len(at), 1)),
            separations=sparse.csr_array(entries, shape=(2 * len(at), dofs.size)),
        )
        return springs, dofs[at]

    def _constrained(self, x: Floats, ends: Ints, supports: Iterable[Support]) -> Bools:
        constrained = np.ones((len(x), 2, 3), dtype=bool)
        constrained.ravel()[ends] = False
        constrained[:, [not np.isfinite(plate.D) for plate in self.plates], _W:] = True
        for support in supports:
            constrained[self._held_by(x, support)] = True
        return constrained.ravel()

    def _held_by(self, x: Floats, support: Support) -> tuple[Ints, ...]:
        """An index into (station, plate, degree of freedom)."""
        (x0, y0), (x1, y1) = support.start, support.end
        first, last = sorted(int(np.abs(x - each).argmin()) for each in (x0, x1))
        axes = [_U] * ("x" in support.axes) + [_W] * ("y" in support.axes)
        axes += [_PSI] * ("x" in support.axes and y0 != y1)
        return np.ix_(range(first, last + 1), self._sides(y0, y1), axes)

    def _loads(self, x: Floats) -> Floats:
        """An end's force is shared by thickness, and so is whatever moment then remains about the layer's middle."""
        loads = np.zeros((len(x), 2, 3))
        for load in self.joint.loads:
            sides = self._sides(load.start[1], load.end[1])
            along, across = load.force
            shares = np.array([self.plates[side].thickness for side in sides])
            shares = shares / shares.sum()
            levels = self._levels[sides]
            moment = along * (load.start[1] + load.end[1] - self.bondline) / 2 - load.moment
            moments = along * levels + moment - along * (shares @ levels)
            loads[np.abs(x - load.start[0]).argmin(), sides] += np.column_stack(
                [along * shares, across * shares, moments * shares]
            )
        return loads.ravel()

    def _thermal_forces(self, x: Floats) -> Floats:
        """For each element and side: the (N, V, M) = ∫ E' ε0 (1, 0, y) dy that would strain it as the heat does."""
        stretches = free_stretches(self.joint)
        forces = np.zeros((len(x) - 1, 2, 3))
        for region in self.joint.regions:
            (left, bottom), (right, top) = np.sort(region.polygon, axis=0)[[0, -1]]
            if region.material and (side := self._side((bottom + top) / 2)) is not None:
                force = region.material.plane_modulus(self.joint.state) * stretches[region.material] * (top - bottom)
                is_within = np.abs(x[:-1] + x[1:] - left - right) < right - left
                forces[is_within, side] += force, 0, force * (bottom + top - self.bondline) / 2
        return forces


def _free(constrained: Bools) -> sparse.csr_array:
    return sparse.eye_array(len(constrained), format="csr")[:, np.flatnonzero(~constrained)]


def _pinned(x: Floats, constrained: Bools, allowed: Bools, ends: Ints) -> Bools:
    """With as many more of the `allowed` displacements constrained as keep the joint from floating."""
    stations = np.column_stack([x, np.zeros_like(x)])
    motions = np.zeros((len(x), 2, 3, 3))  # (station, plate, degree of freedom, motion)
    motions[:, :, :_PSI] = rigid_motions(stations, stations)[:, None]
    motions[:, :, _PSI, 2] = -1 / np.ptp(x)
    in_use = np.unique(ends)
    rows = motions.reshape(-1, 3)[in_use]
    is_displacement = in_use % 3 != _PSI
    pins = choose_pins(rows, rows[constrained[in_use]], allowed[in_use] & is_displacement)
    pinned = constrained.copy()
    pinned[in_use[pins]] = True
    return pinned


def _assembled(dofs: Ints, blocks: Floats, size: int) -> sparse.csr_array:
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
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
        beds.append((*tabs, tabs[0].stiffness[:, 1] * (tabs[0].separations @ displacements)[1::2]))
    coupling = np.outer([-1, 0, 1, 0], [0, -0.5, 0, -0.5])
    for springs, dofs, shear in beds:
        blocks = (springs.areas * shear)[:, None, None] * (coupling + coupling.T)
        matrix += _assembled(dofs[:, :, _W:].reshape(-1, 4), blocks, len(displacements))
    return matrix
