"""The loads, supports and attached elements of a deck, as obstacles to a ring. Nodes are the deck's."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from postproc.model.arrays import Ints
from postproc.readers.deck.cards import Card, DataLine, squeeze
from postproc.readers.deck.constraints import face_of, surface_nodes
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import Conditions
from postproc.readers.records.element_types import describe, family
from postproc.readers.records.imported import Obstacle, ObstacleKind
from postproc.readers.records.labels import joined

_BODY_LOADS = {
    "GRAV": "gravity",
    "CENT": "a centrifugal load",
    "CENTRIF": "a centrifugal load",
    "ROTA": "a rotary acceleration",
    "CORIO": "a Coriolis load",
    "NEWTON": "gravity",
}
_BODY_FORCE = re.compile(r"B[XYZR](NU)?")
# Keywords, by their start, that are either read or have no bearing on the assessment.
_KEYWORDS = (
    "AMPLITUDE ASSEMBLY BEAM BOUNDARY BUCKLE CFLUX CHANGE CLEARANCE CLOAD COHESIVE COMPLEX CONDUCTIVITY "
    "CONNECTOR CONTACT CONTOURINTEGRAL CONTROLS COUPL CREEP CYCLIC DAMAGE DAMPING DASHPOT DEFORMATION "
    "DENSITY DEPVAR DFLUX DISTRIBUT DLOAD DSLOAD DYNAMIC ELASTIC ELEMENT ELFILE ELPRINT ELSET EMBEDDED "
    "END ENERGY ENRICHMENT EQUATION EXPANSION FILE FILM FOUNDATION FREQUENCY FRICTION GAP HEADING HEAT "
    "HOURGLASS HYPER INERTIARELIEF INITIALCONDITIONS KINEMATIC MASS MATERIAL MODAL MODELCHANGE MONITOR "
    "MPC NODALTHICKNESS NODE NSET ORIENTATION OUTPUT PARAMETER PHYSICAL PLASTIC PRE-TENSION PREPRINT PRINT RADIATE "
    "RESTART RIGIDBODY SECTION SHELLSECTION SOLIDSECTION SPECIFIC SPRING STATIC STEADY STEP SUBMODEL SURFACE SYSTEM "
    "TEMPERATURE TIE TIMEPOINTS TRANSFORM UNCOUPLED USER VISCO "
)
_UNDERSTOOD = tuple(_KEYWORDS.split())


def unknown_keywords(conditions: Conditions) -> list[str]:
    cards = [card for _, card in conditions.cards] + conditions.step_cards
    return list(dict.fromkeys(card.title for card in cards if not card.keyword.startswith(_UNDERSTOOD)))


def attached_elements(deck: Deck) -> Iterator[Obstacle]:
    """Springs, beams, cohesive elements and the like. A mesher's lines, having no section, carry nothing."""
    sectioned = joined(
        scope.resolve("ELSET", card.word("ELSET"), card)
        for scope in deck.scopes
        for card in scope.cards
        if card.keyword.endswith("SECTION") and card.word("ELSET")
    )
    first = 0
    for group, nodes in zip(deck.elements, deck.connectivity, strict=True):
        positions = first + np.arange(len(nodes))
        first = first + len(nodes)
        if family(group.kind) == "attached":
            nodes = nodes[np.isin(positions, sectioned)] if group.kind.startswith("T3D") else nodes
            yield Obstacle(
                describe(group.kind),
                nodes[nodes >= 0],
                "element",
                cause="cohesive" if group.kind.startswith("COH") else None,
            )
    model = deck.scopes[0]
    for card in model.cards if model.instances else []:
        if card.keyword == "ELEMENT":  # a spring or connector between instances: Part-1-1.5
            named = [model.resolve("NSET", text, line) for line in card.lines() for text in line.fields if "." in text]
            yield Obstacle(describe(card.word("TYPE")), joined(named), "element")


def loads_and_supports(deck: Deck, conditions: Conditions, density: float | None) -> Iterator[Obstacle]:
    """`density` is the largest in the model. Forces per volume are in the deck's units."""
    found: dict[tuple[Card, str, ObstacleKind], list[Ints]] = defaultdict(list)
    forces: dict[tuple[Card, str], list[float | None]] = defaultdict(list)
    model = deck.scopes[0]
    for card, line in conditions.lines:
        target = line.text(0)
        label = squeeze(line.text(1))
        if card.keyword == "BOUNDARY" and target:
            found[card, "a support", "support"].append(model.resolve("NSET", target, line))
        elif card.keyword in ("BOUNDARY", "TEMPERATURE") or not line.fields or _is_zero(card, line):
            continue
        elif card.keyword == "CLOAD":
            found[card, "a point load", "point_load"].append(model.resolve("NSET", target, line))
        elif label in _BODY_LOADS or _BODY_FORCE.fullmatch(label):
            words = _BODY_LOADS.get(label, "a body force")
            elements = model.resolve("ELSET", target, line) if target else np.arange(deck.element_count)
            nodes = deck.nodes_of(elements)
            found[card, words, "body_load"].append(nodes)
            forces[card, words].append(_force_per_volume(deck, line, nodes, density))
        elif card.keyword == "DSLOAD" or squeeze(target) in model.surfaces.keys() - model.sets["ELSET"].keys():
            found[card, "a load on a face", "face_load"].append(surface_nodes(deck, model, target, line))
        else:
            nodes = deck.nodes_of(model.resolve("ELSET", target, line), face_of(label))
            found[card, "a load on a face", "face_load"].append(nodes)
    for (card, words, kind), parts in found.items():
        known = [force for force in forces[card, words] if force is not None]
        force = sum(known) if known and len(known) == len(parts) else None
        yield Obstacle(f"{words}: {card.place}", joined(parts), kind, force)
    for card in conditions.step_cards:
        if card.keyword == "INERTIARELIEF":
            yield Obstacle(f"inertia relief: {card.place}", np.arange(len(deck.node_labels)), "body_load")


def _is_zero(card: Card, line: DataLine) -> bool:
    elsewhere = {"USER", "SUBMODEL"} & card.options.keys() or "NU" in squeeze(line.text(1))
    return not elsewhere and bool(line.text(2)) and line.number(2) == 0


def _force_per_volume(deck: Deck, line: DataLine, nodes: Ints, density: float | None) -> float | None:
    """An upper bound: ρg, or ρω² times the greatest distance from the axis."""
    label = squeeze(line.text(1))
    size = abs(line.number(2, 0.0))
    if label in ("CENT", "CENTRIF"):
        start, axis = (np.array([line.number(first + n, 0.0) for n in range(3)]) for first in (3, 6))
        arms = deck.coordinates[nodes] - start
        if axis.any():
            arms = np.cross(arms, axis / np.linalg.norm(axis))
        size *= float(np.linalg.norm(arms, axis=1).max(initial=0))
    if label in ("GRAV", "CENTRIF"):
        return size * density if density else None
    return size if label in ("CENT", "BX", "BY", "BZ", "BR") else None
