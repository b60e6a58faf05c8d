"""One mesh and one displacement for each of its nodes, out of the files that a user gives."""

from dataclasses import dataclass, field

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.model.material import State
from postproc.readers.assemble import joining
from postproc.readers.assemble.expanded import flatten, is_expanded
from postproc.readers.assemble.plane import Plane, plane_of
from postproc.readers.assemble.selection import Selection, Step, select
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import Conditions, conditions_in, present_elements
from postproc.readers.records.labels import ABSENT, LabelIndex
from postproc.readers.records.result import Block, ResultFile


@dataclass(eq=False)
class Sources:
    """`mesh_file` is the result file whose mesh is used where there is no deck, or is checked against it."""

    deck: Deck | None
    result: ResultFile
    mesh_file: ResultFile | None
    selection: Selection
    conditions: Conditions | None
    plane: Plane
    block: Block
    expanded_state: State | None = None
    warnings: list[str] = field(default_factory=list)

    def displacements(self, scale: float) -> tuple[Floats, Floats | None]:
        """(x, y) in mm and the twist, at `plane.used`. `scale` turns the model's lengths into mm."""
        block, path = self.block, self.result.path
        rows = self._rows()[self.plane.used]
        labels = self.plane.node_labels[self.plane.used]
        if (lost := rows == ABSENT).any():
            raise InputError(
                f"{path} has no displacement for {lost.sum()} of {len(rows)} nodes, such as "
                f"{labels[lost.argmax()]}. "
                "Ask for U at all nodes; or the results are from another mesh."
            )
        if block.coordinates is not None:
            points = block.coordinates[rows] * (block.millimetres or scale) / scale
            joining.check_coordinates(self.plane, self.result, points)
        moved = block.translations[rows] * (block.millimetres or scale)
        twist = block.component("UR2")
        if (bad := ~(np.abs(block.values[rows]) < 1e30).all(axis=1)).any():
            raise InputError(
                f"{path} has NaN or infinite displacements at {bad.sum()} node(s), such as "
                f"{labels[bad.argmax()]}. "
                "The solve failed: check its supports and its messages."
            )
        if np.abs(moved[:, 2]).max() > 1e-3 * np.abs(moved).max():
            raise InputError(
                f"{path} has displacements out of the x-y plane, so it is of shell or 3D elements. "
                "Model a section of the joint with plane elements."
            )
        return moved[:, :2], twist[rows] if twist is not None and twist[rows].any() else None

    def _rows(self) -> Ints:
        if not self.result.elements:
            return joining.rows_by_label(self.plane, self.deck, self.result, self.block)
        index = LabelIndex(self.block.labels)
        if not self.deck or not self.mesh_file:
            return index.find(self.plane.node_labels)
        other = plane_of(self.mesh_file)
        spare = self.deck.element_count - len(self.plane.labels)
        found = joining.matching_nodes(self.plane, other, spare)
        # ccx itself splits nodes when it expands elements, and along a pre-tension section.
        split = any(card.keyword == "PRE-TENSIONSECTION" for card in self.deck.scopes[0].cards)
        if not self.expanded_state and not split:
            joining.check_joins(self.plane, other, found)
        return index.find(other.node_labels[found])


def gather(deck: Deck | None, results: list[ResultFile], step: Step) -> Sources:
    check_complete(deck)
    plane = plane_of(deck.as_mesh()) if deck else None
    result, warnings = with_displacements(deck, results)
    selection = select(result, step, deck)
    block = selection.displacement
    conditions = None
    state = None
    mesh_file = next((each for each in (result, *results) if each.elements), None)
    if deck and plane:
        conditions = conditions_in(deck, selection.step if deck.steps else 0)
        plane.node_labels = deck.node_labels
        plane = plane.keep(present_elements(deck, conditions)[plane.positions])
        if not len(plane.labels):
            raise InputError(f"Step {selection.step} has removed every plane element. Choose another with --step.")
    if is_expanded(result):
        mesh_file, block, state = flatten(result, block, plane.labels if plane else None)
    if plane is None:
        if mesh_file is None:
            raise InputError(f"{result.path} holds no mesh. Give the deck (.inp) with it.")
        plane = plane_of(mesh_file)
    warnings += [*(deck.warnings if deck else []), *result.warnings, *selection.warnings]
    return Sources(deck, result, mesh_file, selection, conditions, plane, block, state, warnings)


def check_complete(deck: Deck | None) -> None:
    if deck and deck.gaps:
        raise InputError(deck.gaps[0])


def with_displacements(deck: Deck | None, results: list[ResultFile]) -> tuple[ResultFile, list[str]]:
    if not results:
        raise InputError(f"{deck and deck.path} is only a deck. Give its results too, such as the .frd or .fil.")
    able = [each for each in results if any(block.is_displacement for block in each.blocks)] or results[:1]
    if len({each.path.suffix.lower() for each in able}) < len(able):
        raise InputError(f"{' and '.join(each.path.name for each in able)} all hold results. Give one job's.")
    best = max(able, key=lambda each: bool(each.elements))
    if deck and deck.cut_numbers and best.solver == "ccx":
        raise InputError(f"{deck.cut_numbers[0]} ccx solved another model than the deck says: solve it again.")
    return best, [f"The displacements are those of {best.path.name}."] if len(able) > 1 else []
