"""The material and thickness that a deck's sections give each plane element."""

from dataclasses import dataclass

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.model.mesh import NO_NODE
from postproc.readers.assemble.plane import Plane
from postproc.readers.deck.cards import Card
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.materials import DeckMaterial
from postproc.readers.text.files import excerpt


@dataclass
class Sections:
    """`material` indexes `materials`; `thickness` is given at each element's nodes, shaped (m, 8)."""

    materials: list[DeckMaterial]
    material: Ints
    thickness: Floats


def has_sections(deck: Deck) -> bool:
    """Whether the deck has sections, unlike a bare mesh such as gmsh writes."""
    return any(card.keyword == "SOLIDSECTION" for scope in deck.scopes for card in scope.cards)


def read_sections(deck: Deck, plane: Plane) -> Sections:
    materials: list[DeckMaterial] = []
    material = np.full(len(plane.labels), -1)
    thickness = np.ones(plane.elements.shape)
    nodal = _nodal_thickness(deck)[np.where(plane.elements == NO_NODE, plane.elements[:, :1], plane.elements)]
    for scope in deck.scopes:
        for card in (card for card in scope.cards if card.keyword == "SOLIDSECTION"):
            rows = np.isin(plane.positions, scope.resolve("ELSET", card.required("ELSET"), card))
            if not rows.any():
                continue
            if (own := _material(deck, card)) not in materials:
                materials.append(own)
            material[rows] = materials.index(own)
            stated = 0.0 if "COMPOSITE" in card.options else card.first().number(0, 0.0)
            thickness[rows] = stated or 1.0
            if "NODALTHICKNESS" in card.options or not stated:
                thickness[rows] = np.where(np.isnan(nodal[rows]), thickness[rows], nodal[rows])
    if (bare := material < 0).any():
        raise InputError(
            f"{deck.path}: {bare.sum()} element(s), such as {plane.labels[bare.argmax()]}, have no "
            "*SOLID SECTION. Give each a section and a material."
        )
    used, material = np.unique(material, return_inverse=True)
    return Sections([materials[index] for index in used], material, thickness)


def _material(deck: Deck, section: Card) -> DeckMaterial:
    if "COMPOSITE" in section.options:
        plies = [deck.materials.get(line.text(2).upper()) for line in section.lines()]
        why_unsupported = f"a composite layup, so anisotropic: {section.place}"
        expands = any(ply and ply.expands for ply in plies)
        return DeckMaterial(section.options["ELSET"], expands=expands, why_unsupported=why_unsupported)
    if section.word("MATERIAL") not in deck.materials:
        raise section.error(f"the material {excerpt(section.required('MATERIAL'))} is not defined. Define it.")
    return deck.materials[section.word("MATERIAL")]


def _nodal_thickness(deck: Deck) -> Floats:
    thickness = np.full(len(deck.node_labels), np.nan)
    for scope in deck.scopes:
        for card in (card for card in scope.cards if card.keyword == "NODALTHICKNESS"):
            if "GENERATE" in card.options:
                raise card.error("*NODAL THICKNESS, GENERATE is not read. List each node's thickness.")
            for line in card.lines():
                thickness[scope.resolve("NSET", line.text(0), line)] = line.number(1)
    return thickness
