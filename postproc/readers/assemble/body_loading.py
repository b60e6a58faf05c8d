"""From a deck and its results to a body with its increments, for a joint that is to be rebuilt from its forces."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats
from postproc.model.body import Body
from postproc.readers.assemble.body_materials import body_materials
from postproc.readers.assemble.body_mesh import BodyMesh, body_mesh
from postproc.readers.assemble.consistency import check_results
from postproc.readers.assemble.model_checks import check_global_axes
from postproc.readers.assemble.selection import Step, displacements_in, increments, select
from postproc.readers.assemble.sources import check_complete, with_displacements
from postproc.readers.assemble.units import unit_system
from postproc.readers.deck import obstacles
from postproc.readers.deck.applied import applied_forces
from postproc.readers.deck.constraints import constraints, interaction_cards
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.stages import Stage, has_loads, stage_of, temperature_change
from postproc.readers.deck.steps import (
    Conditions,
    check_step,
    conditions_in,
    large_displacement_cause,
    present_elements,
    procedure_of,
    temperature_load,
)
from postproc.readers.records.imported import Obstacle, Units
from postproc.readers.records.labels import joined
from postproc.readers.records.result import Block, ResultFile
from postproc.readers.records.solved_body import Attachments, Increment, SolvedBody

_MOST_INCREMENTS = 12  # a cubic through so many follows a joint's rotation to a few hundredths of a percent
_ONE_WAY = 0.99  # the forces' sum over that of their sizes
_COINCIDENT = 1e-6  # of the model's size


class MismatchError(InputError):
    """The deck is not the one that the results came from."""


def read_body(deck: Deck | None, results: list[ResultFile], step: Step, units: Units) -> SolvedBody:
    """The body in mm, N and MPa. Raises MismatchError if its deck and its results disagree."""
    if deck is None or not deck.steps:
        raise InputError("Its forces follow only from its element types, materials and step. Give the whole deck too.")
    check_complete(deck)
    system = unit_system(units)
    result, warnings = with_displacements(deck, results)
    selection = select(result, step, deck)
    number = selection.step
    conditions = conditions_in(deck, selection.step)
    check_step(deck, number, conditions)
    check_global_axes(result, selection.displacement, conditions)
    mesh = body_mesh(deck, result, present_elements(deck, conditions))
    temperature_change = _temperature_change(mesh, number)
    materials, index, depth = body_materials(mesh, system, is_heated=temperature_change is not None)
    depth = depth if mesh.state else np.where(np.strings.startswith(mesh.kinds, "COH"), depth, 1)
    nodes = mesh.nodes * system.millimetres
    body = Body(nodes, mesh.elements, mesh.kinds, index, materials, depth, mesh.state, result.solver)
    found = [*obstacles.attached_elements(deck), *constraints(deck, conditions, mesh.origin[_outer_nodes(body)])]
    found = [each for each in found if each.cause != "cohesive"] + [
        *obstacles.loads_and_supports(deck, conditions, None)
    ]
    analysis, procedure = procedure_of(deck.steps[number - 1])
    stage = stage_of(deck, number)
    if unknown := obstacles.unknown_keywords(conditions):
        warnings.append(f"These keywords were not interpreted: {', '.join(unknown[:12])}. Check their effect.")
    solved = SolvedBody(
        body,
        [],
        _attachments(mesh, found),
        deck.node_labels[mesh.origin],
        mesh.labels,
        number,
        is_loaded=has_loads(deck, number),
        temperature_change=temperature_change,
        large=large_displacement_cause(deck, conditions, result.solver),
        held=stage.held,
        dynamic=procedure.place if analysis == "dynamic" else None,
        contact=next((each.reason for each in found if each.cause in ("contact", "general_contact")), None),
        body_load=next((each.reason for each in found if each.kind == "body_load"), None),
        damage=next(_damaging_contact(conditions), None),
        applied_force=_scaled_force(mesh, number, stage) * system.newtons or None,
        solver_version=result.solver_version,
        warnings=[*warnings, *deck.warnings, *result.warnings, *selection.warnings],
    )
    solved = _History(mesh, result, system.millimetres, stage).with_increments(solved)
    if problem := check_results(solved, mesh, result, selection, conditions, system):
        raise MismatchError(
            f"{result.path} was not solved from {deck.path.name} as it stands: {problem}. If the deck was edited, "
            "solve it again."
        )
    return solved


@dataclass(frozen=True)
class _History:
    """Which of a file's displacements stand for which load factor."""

    mesh: BodyMesh
    result: ResultFile
    millimetres: float
    stage: Stage

    def with_increments(self, solved: SolvedBody) -> SolvedBody:
        stage = self.stage
        number = solved.step
        temperature_change = solved.temperature_change
        timed = [(stage.factor_at(share or 0), block) for share, block in self._increments(number)]
        if not timed[-1][0]:
            raise InputError(
                f"{self.result.path} stops before the end of step {number}, at a load that is not known. Solve the job "
                "to its end, or choose an earlier step with --step."
            )
        known = {factor: block for factor, block in timed if factor and factor != stage.start}
        known = known or {timed[-1][0]: timed[-1][1]}
        before = _temperature_change(self.mesh, stage.previous)
        is_apart = temperature_change is None or (before is not None and np.array_equal(before, temperature_change))
        is_linear = not (solved.large or solved.contact or any(each.can_yield for each in solved.body.materials))
        factors = sorted(known)
        count = 1 if is_linear or not is_apart else min(len(factors), _MOST_INCREMENTS)
        chosen = [factors[n] for n in np.linspace(len(factors) - 1, 0, count).round().astype(int)[::-1]]
        increments = [Increment(factor, self._displacement(known[factor])) for factor in chosen]
        is_preloaded = bool(stage.held) or (temperature_change is not None and is_apart)
        if is_preloaded:
            increments.insert(0, self._start(number, increments[0].factor))
        elif not is_apart and is_linear and (alone := self._temperature_change_alone(number, increments[-1])):
            increments = [alone, *increments]
            is_preloaded = True
            is_apart = True
        elif is_apart and not is_linear and 0 < (stage.start or 0) < chosen[0] and self._increments(stage.previous):
            increments.insert(0, self._start(number, chosen[0]))
        return replace(solved, increments=increments, is_preloaded=is_preloaded, is_thermal_step_apart=is_apart)

    def _start(self, number: int, first: float) -> Increment:
        stage = self.stage
        ends = self._increments(self.stage.previous)
        held = f"Step {number} holds {stage.held or 'a temperature'} from an earlier step"
        if stage.start is None or stage.start >= first:
            raise InputError(
                f"{held}, and its other loads do not all grow in one proportion, so a load factor has no meaning. "
                "Apply what is held in one step, and add the load that is to grow in the next."
            )
        if not ends:
            raise InputError(
                f"{held}, but {self.result.path} has no displacements for step {stage.previous}, which tell the held "
                "load's share. Ask for U in both steps."
            )
        return Increment(stage.start, self._displacement(ends[-1][1]))

    def _temperature_change_alone(self, number: int, last: Increment) -> Increment | None:
        """Where the step only adds the temperature to the load of the step before it."""
        ends = self._increments(number - 1)
        if not ends or self.stage.previous == number - 1 or _temperature_change(self.mesh, number - 1) is not None:
            return None
        return Increment(0.0, last.displacement - self._displacement(ends[-1][1]))

    def _increments(self, number: int) -> list[tuple[float | None, Block]]:
        blocks = displacements_in(self.result, number, self.mesh.deck)
        is_dated = any(each.step or each.step_name or each.time is not None for each in self.result.blocks)
        if not is_dated:  # such a file is of the step that the user chose
            blocks = [each for each in self.result.blocks if each.is_displacement and number > self.stage.previous]
        return increments(self.result, number, blocks, self.mesh.deck) if number else []

    def _displacement(self, block: Block) -> Floats:
        if not self.mesh.state and block.values.shape[1] < 3:
            raise InputError(f"{self.result.path} has only two components of U, but the model is 3D. Write U3 too.")
        moved = self.mesh.values(self.result, block) * (block.millimetres or self.millimetres)
        if (lost := ~(np.abs(moved) < 1e30).all(axis=1)).any():
            raise InputError(
                f"{self.result.path} has no finite displacement for {lost.sum()} of {len(lost)} nodes, such as "
                f"{self.mesh.deck.node_labels[self.mesh.origin[lost.argmax()]]}. Ask for U at all nodes, and check "
                "that the solve succeeded."
            )
        return moved * [1, 1, 0] if self.mesh.state else moved


def _temperature_change(mesh: BodyMesh, number: int) -> Floats | None:
    """Each node's change of temperature at the end of a step; None if nothing expands by it."""
    deck = mesh.deck
    conditions = conditions_in(deck, number)
    card = temperature_load(conditions) if any(each.expands for each in deck.materials.values()) else None
    if card and card.keyword != "TEMPERATURE":
        raise InputError(
            f"The model has a temperature load that is itself solved for: {card.place}. List the temperatures with "
            "*TEMPERATURE in a static step."
        )
    change = temperature_change(deck, conditions)[mesh.origin] if card else np.zeros(0)
    return change if change.any() else None


def _scaled_force(mesh: BodyMesh, number: int, stage: Stage) -> float:
    """In the deck's units; 0 unless it is known."""
    now, before = (applied_forces(mesh.deck, conditions_in(mesh.deck, n), mesh.state) for n in (number, stage.previous))
    if now is None or before is None or (stage.held and stage.start in (None, 1)):
        return 0.0
    forces = (now.forces - before.forces) / (1 - (stage.start or 0)) if stage.held else now.forces
    total = float(np.linalg.norm(forces.sum(axis=0)))
    return total if total > _ONE_WAY * np.linalg.norm(forces, axis=1).sum() else 0.0


def _outer_nodes(body: Body) -> Bools:
    outer = np.zeros(len(body.nodes), dtype=bool)
    outer[body.faces.vertices[body.faces.twin < 0]] = True
    return outer


def _attachments(mesh: BodyMesh, found: list[Obstacle]) -> Attachments:
    """An equation or MPC ties those of its nodes that lie on another of them.

    A body load marks none, or it would hide every force that is not recovered. If it matters, it shows as an imbalance.
    """

    def marked(*kinds: str, ties: bool = False) -> Bools:
        return mesh.marked(joined(each.nodes for each in found if each.kind in kinds and (each.cause == "tie") == ties))

    tied = marked("constraint", ties=True)
    linked = np.flatnonzero(mesh.marked(joined(each.nodes for each in found if each.cause == "equation")))
    pairs = KDTree(mesh.nodes[linked]).query_pairs(_COINCIDENT * np.ptp(mesh.nodes), output_type="ndarray")
    tied[linked[pairs]] = True
    loaded = marked("point_load", "face_load", "element")
    return Attachments(tied, marked("support"), marked("constraint"), loaded, marked("point_load"))


def _damaging_contact(conditions: Conditions) -> Iterator[str]:
    for _, card in conditions.cards:
        if card.keyword == "CONTACTPAIR":
            yield from (each.place for each in interaction_cards(card, conditions) if each.keyword.startswith("DAMAGE"))
