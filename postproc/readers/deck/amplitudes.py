"""The value that a deck's amplitude gives a load at the end of a step."""

import math

import numpy as np

from postproc.readers.deck.cards import Card
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import step_ends

_READ = {"NAME", "TIME", "DEFINITION", ""}


def amplitude_of(deck: Deck, load: Card) -> Card | None:
    cards = [card for own in (deck.scopes[0].cards, *deck.steps) for card in own if card.keyword == "AMPLITUDE"]
    return next((card for card in cards if card.word("NAME") == load.word("AMPLITUDE")), None)


def runs_on(deck: Deck, load: Card) -> bool:
    """Whether a load may go on changing after its own step. One that follows the step's time keeps its last value."""
    if "AMPLITUDE" not in load.options:
        return False
    amplitude = amplitude_of(deck, load)
    return amplitude is None or amplitude.word("TIME") == "TOTALTIME"


def value_at_end(deck: Deck, load: Card, number: int) -> float:
    """The factor on a `load` at the end of step `number`: 1 without an amplitude, NaN unless that is a table."""
    if "AMPLITUDE" not in load.options:
        return 1.0
    amplitude = amplitude_of(deck, load)
    if amplitude is None or set(amplitude.options) - _READ or "TIMEDELAY" in load.options:
        return math.nan
    if amplitude.word("DEFINITION", "TABULAR") != "TABULAR":
        return math.nan
    table = [line.number(index, 0.0) for line in amplitude.lines() for index in range(len(line.fields))]
    if not table or len(table) % 2:
        return math.nan
    ends = [0.0, *step_ends(deck)]
    if runs_on(deck, load):
        time = ends[number]
    else:
        own = next((step for step, cards in enumerate(deck.steps, 1) if load in cards), 1)
        time = ends[own] - ends[own - 1]
    return float(np.interp(time, table[::2], table[1::2]))
