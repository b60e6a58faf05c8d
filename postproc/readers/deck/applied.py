"""The forces that a deck applies, where it lists them plainly enough to check results by."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.material import State
from postproc.readers.deck.cards import Card, DataLine, squeeze
from postproc.readers.deck.constraints import face_of
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import Conditions
from postproc.readers.records.element_types import cell_of, family

_PRESSURE = re.compile(r"P[1-6]?")
_OTHER_PATHS = ("EQUATION", "MPC", "FOUNDATION", "PRE-TENSIONSECTION", "CONTACTPAIR", "CONTACT", "INERTIARELIEF")


@dataclass(frozen=True, eq=False)
class Applied:
    """`forces` on each of the deck's nodes, in its units, and along which axes each is `held`.

    A pressure is shared equally by its face's nodes, so only sums mean anything; it `follows` the face as that turns.
    `is_closed` says that only the supports can take the forces away.
    """

    forces: Floats
    held: Bools
    follows: bool
    is_closed: bool


def applied_forces(deck: Deck, conditions: Conditions, state: State | None) -> Applied | None:
    """Sum the point loads and pressures; None where nodes have axes of their own, or a load is of another kind."""
    keywords = {card.keyword for _, card in conditions.cards} | {card.keyword for card in conditions.step_cards}
    is_oriented = any(card.keyword == "COUPLING" and "ORIENTATION" in card.options for _, card in conditions.cards)
    if "TRANSFORM" in keywords or is_oriented:
        return None
    has_springs = any(family(each.kind) == "attached" for each in deck.elements)
    model, follows = deck.scopes[0], False
    forces = np.zeros(deck.coordinates.shape)
    held = np.zeros(deck.coordinates.shape, dtype=bool)
    for card, line in conditions.lines:
        if card.keyword == "BOUNDARY" and line.text(0):
            is_named = not line.text(1).isdecimal()  # such as XSYMM; holding more than it does only skips a check
            first, last = (1, 3) if is_named else (line.label(1), line.label(2, line.label(1)))
            held[model.resolve("NSET", line.text(0), line), max(first - 1, 0) : max(first, last)] = True
        elif card.keyword in ("BOUNDARY", "TEMPERATURE"):
            continue
        elif set(card.options) - {"OP", ""}:
            return None
        elif card.keyword == "CLOAD":
            if 0 < line.label(1) <= 3:
                forces[model.resolve("NSET", line.text(0), line), line.label(1) - 1] += line.number(2, 0.0)
        elif _PRESSURE.fullmatch(squeeze(line.text(1))):
            follows = True
            for elements, face in _faces(deck, card, line):
                if not (face and _press(deck, forces, elements, face, line.number(2, 0.0), state)):
                    return None
        else:
            return None
    for scope, card in conditions.cards:
        if card.keyword == "RIGIDBODY" and "ROTNODE" in card.options:  # what acts on it is a moment
            forces[scope.resolve("NSET", card.word("ROTNODE"), card)] = 0
    return Applied(forces, held, follows, not (has_springs or keywords.intersection(_OTHER_PATHS)))


def _faces(deck: Deck, card: Card, line: DataLine) -> Iterator[tuple[Ints, int | None]]:
    model = deck.scopes[0]
    name = squeeze(line.text(0))
    if card.keyword == "DLOAD" and name not in model.surfaces:
        yield model.resolve("ELSET", name, line), face_of(line.text(1))
        return
    scope, name = (model, name) if name in model.surfaces else model.owner(name)
    for row in (row for surface in scope.surfaces.get(name, []) for row in surface.lines()):
        face = face_of(row.text(1))
        yield scope.resolve("ELSET", row.text(0), row) if face else np.zeros(0, dtype=int), face


def _press(deck: Deck, forces: Floats, elements: Ints, face: int, pressure: float, state: State | None) -> bool:
    """Add a pressure's forces, if they can be told."""
    first = 0
    for group, nodes in zip(deck.elements, deck.connectivity, strict=True):
        own = elements[(elements >= first) & (elements < first + len(nodes))]
        rows = nodes[own - first]
        first = first + len(nodes)
        cell = cell_of(group.kind, nodes.shape[1])
        if not len(rows):
            continue
        if cell is None or face > len(cell.faces):
            return False
        corners = deck.coordinates[rows[:, cell.faces[face - 1]]]
        if state:
            depth = 2 * np.pi * corners[..., 0].mean(axis=1) if state == "axisymmetric" else _thickness(deck, own)
            area = np.cross(corners[:, 1] - corners[:, 0], [0, 0, 1]) * depth[:, None]
        else:
            area = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2
            ring = cell.faces[face - 1]
            for pair in zip(ring, (*ring[1:], ring[0]), strict=True) if cell.middles else []:
                middle = len(cell.vertices) + [set(each) for each in cell.middles].index(set(pair))
                start, end, bulge = deck.coordinates[rows[:, [*pair, middle]].T]
                area += np.cross(bulge - start, end - start) * 2 / 3  # a parabola's segment
        inwards = np.sign((area * (deck.coordinates[rows].mean(axis=1) - corners.mean(axis=1))).sum(axis=1))
        on_face = rows[:, cell.face_nodes(face - 1)]
        np.add.at(forces, on_face, (pressure * inwards[:, None] * area / on_face.shape[1])[:, None])
    return True


def _thickness(deck: Deck, elements: Ints) -> Floats:
    thickness = np.ones(len(elements))
    for scope in deck.scopes:
        for card in scope.cards:
            if card.keyword == "SOLIDSECTION" and "COMPOSITE" not in card.options:
                members = scope.resolve("ELSET", card.required("ELSET"), card)
                thickness[np.isin(elements, members)] = card.first().number(0, 0.0) or 1.0
    return thickness
