"""What is in force in one step of a deck, and what about it rules out an assessment."""

from dataclasses import dataclass, field

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Bools
from postproc.readers.deck.cards import Card, DataLine, squeeze
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.scope import Scope
from postproc.readers.records.imported import NotDirectError

_PROCEDURES = {
    "STATIC": "static",
    "VISCO": "static",
    "COUPLEDTEMPERATURE-DISPLACEMENT": "thermal",
    "UNCOUPLEDTEMPERATURE-DISPLACEMENT": "thermal",
    "FREQUENCY": "modal",
    "COMPLEXFREQUENCY": "modal",
    "BUCKLE": "buckling",
    "DYNAMIC": "dynamic",
    "MODALDYNAMIC": "dynamic",
    "STEADYSTATEDYNAMICS": "dynamic",
    "DYNAMICTEMPERATURE-DISPLACEMENT": "dynamic",
    "HEATTRANSFER": "heat transfer",
    "GEOSTATIC": "geostatic",
}
_LOADS = ("CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE")
_NONLINEAR_MPCS = ("STRAIGHT", "PLANE", "BEAM")
_INITIAL_STATES = ("STRESS", "PLASTICSTRAIN", "HARDENING")
_Entries = dict[tuple[str, ...], list[tuple[Card, DataLine]]]


@dataclass
class Conditions:
    """The model's cards with their scopes, and the data lines of the loads and supports in force."""

    cards: list[tuple[Scope, Card]]
    lines: list[tuple[Card, DataLine]] = field(default_factory=list)
    step_cards: list[Card] = field(default_factory=list)  # of this step and those before it


def procedure_of(cards: list[Card]) -> tuple[str, Card]:
    card = next((card for card in cards if card.keyword in _PROCEDURES), cards[0])
    return _PROCEDURES.get(card.keyword, "non-static"), card


def is_perturbation(cards: list[Card]) -> bool:
    """Whether a step leaves the model's state and loads as it found them."""
    return "PERTURBATION" in cards[0].options or procedure_of(cards)[0] in ("modal", "buckling")


def large_displacement_cause(deck: Deck, conditions: Conditions, solver: str | None) -> str | None:
    """The card that made the solver use large displacements in the step, if any did.

    Abaqus keeps them on once they are set. ccx turns them on by itself for some materials and constraints.
    """
    steps = [card for card in conditions.step_cards if card.keyword == "STEP"]
    if steps and "PERTURBATION" in steps[-1].options:
        return None
    stated = [card for card in steps if "NLGEOM" in card.options]
    asked = [card for card in (stated[-1:] if solver == "ccx" else stated) if card.word("NLGEOM") != "NO"]
    if solver == "ccx" and not (steps and steps[-1].word("NLGEOM") == "NO"):
        asked += [
            card
            for _, card in conditions.cards
            if card.keyword in ("HYPERELASTIC", "HYPERFOAM", "DEFORMATIONPLASTICITY")
            or (card.keyword == "MPC" and any(squeeze(line.text(0)) in _NONLINEAR_MPCS for line in card.lines()))
        ]
    elif solver != "ccx" and steps and steps[-1].word("NLGEOM") != "NO":
        asked += [card for card in conditions.step_cards if card.keyword == "DYNAMIC" and "EXPLICIT" in card.options]
    return asked[0].place if asked else None


def step_name(deck: Deck, number: int) -> str:
    return deck.steps[number - 1][0].options.get("NAME") or f"Step-{number}"


def step_ends(deck: Deck) -> list[float]:
    """The total time at the end of each step."""
    ends = [0.0]
    for cards in deck.steps:
        analysis, card = procedure_of(cards)
        period = 0.0 if analysis in ("modal", "buckling") else card.first().number(1, 1.0) or 1.0
        ends.append(ends[-1] + period)
    return ends[1:]


def conditions_in(deck: Deck, number: int) -> Conditions:
    """Loads last until OP=NEW clears their keyword, or a later step restates them.

    A perturbation step has its own loads only, and hands none of them on. ccx differs: see `_dropped_by_ccx`.
    """
    conditions = Conditions([(scope, card) for scope in deck.scopes for card in scope.cards])
    active: dict[str, _Entries] = {}
    for position, cards in enumerate([deck.scopes[0].cards, *deck.steps[:number]]):
        conditions.step_cards += cards if position else []
        passing = 0 < position < number and (is_perturbation(cards) or is_perturbation(deck.steps[number - 1]))
        if deck.solver == "ccx" and position and is_perturbation(cards):
            active |= {keyword: {} for keyword in _dropped_by_ccx(cards)}
            passing = position < number and procedure_of(cards)[0] != "buckling"
        stated: set[tuple[str, ...]] = set()
        for card in cards:
            if card.keyword != "BOUNDARY" and (card.keyword not in _LOADS or passing):
                continue
            if card.word("OP") == "NEW" and (card.keyword,) not in stated:
                active[card.keyword] = {}
                if deck.solver == "ccx" and card.keyword == "DLOAD" and ("DSLOAD",) not in stated:
                    active["DSLOAD"] = {}  # it keeps both in one list
            stated.add((card.keyword,))
            entries = active.setdefault(card.keyword, {})
            for line in list(card.lines()) or ([card.first()] if card.keyword == "TEMPERATURE" else []):
                which = "" if card.keyword == "TEMPERATURE" else squeeze(line.text(1))
                key = (card.keyword, squeeze(line.text(0)), which)
                if line.fields or set(card.options) - {"OP", ""}:  # FILE= and USER need no data
                    entries[key] = [*(entries.get(key, []) if key in stated else []), (card, line)]
                    stated.add(key)
        for keyword in ("CLOAD", "DLOAD"):
            if position > 1 and (keyword,) in stated:
                active[keyword] = _not_restated(deck, active[keyword], stated)
    conditions.lines = []
    for entries in active.values():
        for pairs in entries.values():
            conditions.lines += pairs
    return conditions


def _dropped_by_ccx(perturbation: list[Card]) -> tuple[str, ...]:
    """The earlier loads that a perturbation step ends for good. A buckling step passes on its own instead."""
    return _LOADS if procedure_of(perturbation)[0] == "buckling" else ("CLOAD", "TEMPERATURE")


def targets(deck: Deck, card: Card, line: DataLine) -> list[int] | list[str]:
    """The nodes or elements that a line loads or holds, whatever set names them; else its surface's name."""
    model = deck.scopes[0]
    name = squeeze(line.text(0))
    if not name or card.keyword == "DSLOAD" or (card.keyword == "DLOAD" and name in model.surfaces):
        return [name]
    return model.resolve("ELSET" if card.keyword == "DLOAD" else "NSET", name, line).tolist()


def _not_restated(deck: Deck, entries: _Entries, stated: set[tuple[str, ...]]) -> _Entries:
    """Drop the loads of earlier steps whose every node or element this one loads anew, under another name."""
    if entries.keys() <= stated:
        return entries
    places = {key: {(each, key[2]) for each in targets(deck, *pairs[0])} for key, pairs in entries.items()}
    restated = set().union(*(own for key, own in places.items() if key in stated))
    return {key: pairs for key, pairs in entries.items() if key in stated or not places[key] <= restated}


def check_step(deck: Deck, number: int, conditions: Conditions) -> None:
    """Refuse what rules out any assessment."""
    analysis, procedure = procedure_of(deck.steps[number - 1]) if number else ("static", None)
    if procedure and analysis not in ("static", "thermal") and procedure.keyword != "DYNAMIC":
        raise InputError(f"Step {number} is a {analysis} step: {procedure.place}. Choose a static one with --step.")
    for card in [card for _, card in conditions.cards] + conditions.step_cards:
        initial = card.keyword == "INITIALCONDITIONS" and card.word("TYPE") in _INITIAL_STATES
        if initial or card.keyword in ("INITIALSTRAININCREASE", "MAPSOLUTION", "IMPERFECTION"):
            raise InputError(
                f"The model has an initial stress, strain or imperfection: {card.place}. Stresses "
                "cannot then "
                "be recovered from displacements: solve again without it."
            )
        if card.keyword in ("CHANGEMATERIAL", "CHANGESOLIDSECTION"):
            raise InputError(f"A material changes between steps: {card.place}. Solve that step as its own job.")


def check_linear(deck: Deck, number: int, conditions: Conditions, expanding: list[str], solver: str | None) -> None:
    """Refuse a step whose stresses are not those of linear statics without temperature.

    `expanding` names the materials in use that have *EXPANSION.
    """
    analysis, procedure = procedure_of(deck.steps[number - 1]) if number else ("static", None)
    if procedure and analysis == "dynamic":
        raise NotDirectError(f"Step {number} is a dynamic step: {procedure.place}.")
    if cause := large_displacement_cause(deck, conditions, solver):
        raise NotDirectError(f"Step {number} was solved with large displacements (NLGEOM), because of {cause}.")
    if expanding and (heating := temperature_load(conditions)):
        raise NotDirectError(f"The model has a temperature load, {heating.place}, and {expanding[0]} has *EXPANSION.")


def present_elements(deck: Deck, conditions: Conditions) -> Bools:
    """The elements that *MODEL CHANGE has not removed."""
    present = np.ones(deck.element_count, dtype=bool)
    for card in conditions.step_cards:
        if card.keyword == "MODELCHANGE" and card.word("TYPE", "ELEMENT") == "ELEMENT":
            adding = "ADD" in card.options
            if adding and card.word("ADD") != "WITHSTRAIN":
                raise InputError(
                    f"Elements are added free of strain: {card.place}. Their stresses cannot be recovered "
                    "from displacements: use ADD=WITH STRAIN."
                )
            for line in card.lines():
                for name in filter(None, line.fields):
                    present[deck.scopes[0].resolve("ELSET", name, line)] = adding
    return present


def temperature_load(conditions: Conditions) -> Card | None:
    """A temperature card, unless the whole model only stays at its initial temperature."""
    applied = [(card, line) for card, line in conditions.lines if card.keyword == "TEMPERATURE"]
    earlier = [card for card in conditions.step_cards if _PROCEDURES.get(card.keyword) in ("thermal", "heat transfer")]
    if earlier or not applied:
        return earlier[0] if earlier else None
    for card, _ in applied:
        if set(card.options) - {"OP", ""}:
            return card
    initial = [
        line.number(1, 0.0)
        for _, card in conditions.cards
        if card.keyword == "INITIALCONDITIONS" and card.word("TYPE") == "TEMPERATURE"
        for line in card.lines()
    ]
    levels = {*(initial or [0.0]), *(line.number(1, 0.0) for _, line in applied)}
    return applied[0][0] if len(levels) > 1 else None
