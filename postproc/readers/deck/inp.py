"""CalculiX and Abaqus input decks, flat or with parts and instances."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.readers.deck.cards import Card, CardReader
from postproc.readers.deck.materials import DeckMaterial, read_materials
from postproc.readers.deck.mesh import PartMesh, place, read_mesh
from postproc.readers.deck.scope import Scope
from postproc.readers.records.element_types import cell_of, node_count
from postproc.readers.records.labels import ABSENT, LabelIndex, joined
from postproc.readers.records.result import DOUBLE, ElementGroup, ResultFile
from postproc.readers.text.files import excerpt
from postproc.readers.text.numerals import fortran_float

__all__ = ["Deck", "read_inp"]

NODE_LIMIT = 20_000_000  # stops a GENERATE line from exhausting the memory
_CCX_FIELD = 20  # ccx cuts a longer number without a word
_LONG_NUMBER = re.compile(rf"[-+.\d][-+.\dEeDd]{{{_CCX_FIELD},}}")
# These make or move nodes and elements, or take them from another job.
_NOT_READ = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION"}


@dataclass(eq=False)
class Deck:
    """An assembled deck in its own units. Nodes and elements are known by position; labels may repeat.

    `connectivity` holds, for each of `elements`, the positions of its nodes. `scopes` starts with the
    model's own, and `node_scope` indexes it. `gaps` say what keeps the deck from being complete, and
    `cut_numbers` which numbers ccx misreads. `solver` is that of its results, where they tell.
    """

    path: Path
    node_labels: Ints = field(default_factory=lambda: joined([]))
    node_scope: Ints = field(default_factory=lambda: joined([]))
    coordinates: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    elements: list[ElementGroup] = field(default_factory=list)
    connectivity: list[Ints] = field(default_factory=list)
    scopes: list[Scope] = field(default_factory=list)
    materials: dict[str, DeckMaterial] = field(default_factory=dict)
    steps: list[list[Card]] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    cut_numbers: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    solver: str | None = None

    @property
    def element_count(self) -> int:
        return sum(len(group.labels) for group in self.elements)

    def nodes_of(self, elements: Ints, face: int | None = None) -> Ints:
        """The nodes of elements, or of their `face` (from 1)."""
        found = []
        first = 0
        for group, nodes in zip(self.elements, self.connectivity, strict=True):
            rows = nodes[elements[(elements >= first) & (elements < first + len(nodes))] - first]
            first = first + len(nodes)
            cell = cell_of(group.kind, nodes.shape[1])
            if face and cell and face <= len(cell.faces):
                rows = rows[:, cell.face_nodes(face - 1)]
            found.append(rows[rows != ABSENT])
        return joined(found)

    def as_mesh(self) -> ResultFile:
        """The mesh alone, with nodes numbered by position so that instances cannot clash."""
        pairs = zip(self.elements, self.connectivity, strict=True)
        groups = [ElementGroup(group.kind, group.labels, nodes) for group, nodes in pairs]
        labels = np.arange(len(self.node_labels))
        return ResultFile(self.path, "inp", None, labels, self.coordinates, DOUBLE, groups)


def read_inp(path: Path) -> Deck:
    """Read a deck. One with a missing include still reads as far as it can: see `Deck.gaps`."""
    reader = CardReader(Path(path))
    if not reader.cards and not reader.missing:
        raise InputError(f"{path} has no keyword lines such as *NODE, so it is not a CalculiX or Abaqus deck.")
    deck = Deck(Path(path), gaps=[*reader.missing], warnings=reader.warnings)
    for card in reader.cards:
        if card.keyword in _NOT_READ or (card.keyword == "RESTART" and "READ" in card.options):
            deck.gaps.append(f"{card.place} is not read. Give a deck that lists every node, element and step.")
    model, instances, deck.steps = _split(reader.cards)
    _assemble(deck, model, instances)
    if not len(deck.node_labels) and reader.missing:
        raise InputError(reader.missing[0])
    deck.materials = read_materials(reader.cards)
    _check_number_widths(deck, reader.cards)
    return deck


def _split(cards: list[Card]) -> tuple[list[Card], list[tuple[Card, list[Card]]], list[list[Card]]]:
    """The model's own cards, each instance's, and each step's."""
    model: list[Card] = []
    parts: dict[str, list[Card]] = {}
    instances: list[tuple[Card, list[Card]]] = []
    steps = []
    target = model
    for card in cards:
        if card.keyword == "PART":
            target = parts[card.word("NAME")] = []
        elif card.keyword == "INSTANCE":
            target = []
            instances.append((card, target))
        elif card.keyword == "STEP":
            target = [card]
            steps.append(target)
        elif card.keyword in ("ENDPART", "ENDINSTANCE"):
            target = model
        elif steps and card.keyword in ("NSET", "ELSET"):  # Abaqus allows a set inside a step
            model.append(card)
        elif card.keyword != "ENDSTEP":  # what stands between steps is not model data
            target.append(card)
    if not instances and len(parts) == 1:
        model = [*parts.popitem()[1], *model]
    elif not instances:
        instances = [(_lone_instance(name, own[0]), []) for name, own in parts.items() if own]
    for card, _ in instances:
        if card.word("PART") not in parts:
            raise card.error(f"the part {excerpt(card.required('PART'))} is not defined. Correct the name.")
    whole = [(card, parts[card.word("PART")] + own if own else parts[card.word("PART")]) for card, own in instances]
    return model, whole, steps


def _lone_instance(part: str, near: Card) -> Card:
    return Card("INSTANCE", "*PART", {"NAME": part, "PART": part}, near.path, near.line)


def _assemble(deck: Deck, model: list[Card], instances: list[tuple[Card, list[Card]]]) -> None:
    meshes = {id(cards): cards for cards in (model, *(cards for _, cards in instances))}
    read = {key: read_mesh(cards) for key, cards in meshes.items()}
    placed = [read[id(model)], *(read[id(cards)] for _, cards in instances)]
    nodes = sum(len(mesh.node_labels) for mesh in placed)
    elements = sum(len(group.labels) for mesh in placed for _, group in mesh.groups)
    if max(nodes, elements) > NODE_LIMIT:
        raise InputError(f"{deck.path} assembles to over {NODE_LIMIT} nodes or elements, which is the limit.")
    points = [placed[0].coordinates]
    first_node, first_element = _add_scope(deck, "", model, placed[0], 0, 0)
    for (card, cards), mesh in zip(instances, placed[1:], strict=True):
        card.required("NAME")
        if (name := card.word("NAME")) in deck.scopes[0].instances:
            raise card.error(f"two instances are named {excerpt(name)}. Rename one.")
        first_node, first_element = _add_scope(deck, name, cards, mesh, first_node, first_element)
        deck.scopes[0].instances[name] = deck.scopes[-1]
        deck.scopes[-1].placement = card
        points.append(place(mesh.coordinates, card))
    deck.coordinates = np.concatenate(points)
    deck.node_labels = joined(mesh.node_labels for mesh in placed)
    deck.node_scope = np.repeat(np.arange(len(placed)), [len(mesh.node_labels) for mesh in placed])


def _add_scope(
    deck: Deck, name: str, cards: list[Card], mesh: PartMesh, first_node: int, first_element: int
) -> tuple[int, int]:
    labels = joined(group.labels for _, group in mesh.groups)
    nodes = LabelIndex(mesh.node_labels, first_node)
    elements = LabelIndex(labels, first_element)
    for card, group in mesh.groups:
        deck.elements.append(group)
        found = nodes.find(group.nodes)
        deck.connectivity.append(found)
        lost = (found == ABSENT) & ((group.nodes != 0) | bool(node_count(group.kind)))  # 0 is the ground
        if lost.any():
            row, column = np.argwhere(lost)[0]
            deck.gaps.append(
                f"{card.place}: element {group.labels[row]} uses node {group.nodes[row, column]}, "
                "which is not defined. Define it, or correct the element."
            )
    twice = elements.repeated()
    if len(twice):
        deck.gaps.append(f"{deck.path.name}: element {twice[0]} is defined twice. Renumber one of them.")
    deck.scopes.append(Scope(name, cards, mesh.labels_of, {"NSET": nodes, "ELSET": elements}, deck.nodes_of))
    return first_node + len(mesh.node_labels), first_element + len(labels)


def _check_number_widths(deck: Deck, cards: list[Card]) -> None:
    """ccx reads only the first 20 characters of a number."""
    notes: list[str] = []
    for chunk in (chunk for card in cards if card.keyword != "HEADING" for chunk in card.chunks):
        for match in _LONG_NUMBER.finditer(chunk.text):
            whole = _value(match[0])
            cut = _value(match[0][:_CCX_FIELD])
            changed = not math.isclose(whole, cut, rel_tol=1e-9, abs_tol=1e-17)
            if math.isnan(whole) or (notes and not changed):
                continue
            line = chunk.line + chunk.text.count("\n", 0, match.start())
            effect = f"to {match[0][:_CCX_FIELD]}, another value" if changed else "(here without harm)"
            notes.append(
                f"{chunk.path.name}, line {line}: the number {excerpt(match[0])} has over {_CCX_FIELD} "
                f"characters, and ccx cuts it {effect}. Write fewer digits."
            )
            if changed:
                deck.cut_numbers.append(notes[-1])
                deck.warnings.append(notes[-1])
                return
    deck.warnings += notes


def _value(text: str) -> float:
    try:
        return fortran_float(text)
    except ValueError:
        return math.nan
