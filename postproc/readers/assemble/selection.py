"""Choosing the displacements of one step from a result file."""

from dataclasses import dataclass, replace

import numpy as np

from postproc.errors import InputError
from postproc.readers.deck.cards import Card, squeeze
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.stages import is_strained
from postproc.readers.deck.steps import is_perturbation, procedure_of, step_ends, step_name
from postproc.readers.records.result import Block, ResultFile

Step = int | str | None
_AT_THE_END = 1e-3  # of a step's time: a report has four digits
_PERTURBATION_TIME = 1e-15  # Abaqus gives such a step the time 2.2e-16


@dataclass
class Selection:
    """A step's last displacements, and the other blocks of that increment.

    `share` is the part of the step's time that had passed; None if that is in doubt, for want of a deck.
    """

    step: int
    displacement: Block
    others: list[Block]
    warnings: list[str]
    share: float | None = 1.0


def select(result: ResultFile, step: Step = None, deck: Deck | None = None) -> Selection:
    """The end of `step`, a number from 1 or a name; by default of the last static step."""
    numbers = step_numbers(result, deck)
    found = [(n, block) for n, block in zip(numbers, result.blocks, strict=True) if block.is_displacement]
    if not found:
        if not result.blocks and result.solver and deck and any(map(_asks_for_displacements, deck.steps)):
            raise InputError(
                f"{result.path} holds no results, though {deck.path.name} asks for displacements: the solve failed, or "
                "wrote them to another file. Look for an error in the solver's messages, correct it, and solve again."
            )
        held = ", ".join(dict.fromkeys(block.name for block in result.blocks)) or "no results"
        raise InputError(f"{result.path} has no displacements (it holds {held}). Ask for U, and solve again.")
    number, blocks, warnings = _chosen(result, found, step, deck)
    last = blocks[-1]
    if last.analysis != "static" and not (last.analysis == "transient" and deck and deck.steps):
        raise InputError(
            f"Step {number} of {result.path} is a {last.analysis} step, whose displacements are not those "
            "of a static load. Choose a static step with --step."
        )
    share, last = increments(result, number, blocks, deck)[-1]
    others = [block for each, block in zip(numbers, result.blocks, strict=True) if each == number]
    return Selection(number, last, [block for block in others if block.time == last.time], warnings, share)


def loaded_steps(result: ResultFile, deck: Deck | None) -> list[int]:
    """The static steps that strain the model, with the deck's that have no results; none if the file names no steps.

    Raises InputError as `select` does, where the last of them has no results.
    """
    select(result, None, deck)
    if not any(block.step or block.step_name or block.time is not None for block in result.blocks):
        return []
    has_moved: dict[int, bool] = {}
    for number, block in zip(step_numbers(result, deck), result.blocks, strict=True):
        if block.is_displacement and block.analysis in ("static", "transient") and _is_static(deck, number):
            has_moved[number] = has_moved.get(number, False) or bool(block.values.any())
    if not (deck and deck.steps):
        return [number for number, moved in has_moved.items() if moved]
    static = (number for number in range(1, len(deck.steps) + 1) if _is_static(deck, number))
    return [number for number in static if has_moved.get(number, True) and is_strained(deck, number)]


def displacements_in(result: ResultFile, number: int, deck: Deck | None) -> list[Block]:
    numbers = zip(step_numbers(result, deck), result.blocks, strict=True)
    return [block for each, block in numbers if each == number and block.is_displacement]


def increments(
    result: ResultFile, number: int, blocks: list[Block], deck: Deck | None
) -> list[tuple[float | None, Block]]:
    """The displacement `blocks` of one step, one for each increment, with the share of the step's time."""
    if result.format in ("dat", "rpt"):  # a table for each set or instance
        increments: dict[tuple[float | None, str], list[Block]] = {}
        for block in blocks:
            increments.setdefault((block.time, block.analysis), []).append(block)
        blocks = [_merged(each) for each in increments.values()]
    return [(_share_of_step(result, number, block, deck), block) for block in blocks]


def _share_of_step(result: ResultFile, number: int, block: Block, deck: Deck | None) -> float | None:
    time = block.time if result.solver == "ccx" else block.step_time
    if time is None or (result.solver != "ccx" and 0 < time < _PERTURBATION_TIME):
        return 1.0
    if not (deck and deck.steps):
        # A step lasts 1 unless its deck says otherwise.
        return 1.0 if time > 1 - _AT_THE_END and abs(time - round(time)) < _AT_THE_END else None
    if is_perturbation(deck.steps[number - 1]):
        return 1.0
    start, end = [0.0, *step_ends(deck)][number - 1 : number + 1]
    share = (time - start * (result.solver == "ccx")) / (end - start) if end > start else 1.0
    return share if 0 <= share < 1 - _AT_THE_END else 1.0


def _asks_for_displacements(cards: list[Card]) -> bool:
    requests = (card for card in cards if card.keyword in ("NODEFILE", "NODEOUTPUT", "NODEPRINT"))
    return any("U" in map(squeeze, line.fields) for card in requests for line in card.lines())


def _chosen(
    result: ResultFile, found: list[tuple[int, Block]], step: Step, deck: Deck | None
) -> tuple[int, list[Block], list[str]]:
    """The step's number and its displacement blocks, out of all that were `found`; and warnings."""
    steps = list(dict.fromkeys(number for number, _ in found))
    warnings = []
    dated = any(block.step or block.step_name or block.time is not None for _, block in found)
    if step is None:
        static = [n for n, block in found if block.analysis in ("static", "transient") and _is_static(deck, n)]
        number = (static or steps)[-1]
        later = [n for n in range(number + 1, len(deck.steps) + 1) if _is_static(deck, n)] if deck else []
        if later and dated:
            raise InputError(
                f"{result.path} has no displacements for step {later[-1]}, the deck's last static one: that step asks "
                f"for no U, or the job stopped before it. Solve it again, or take step {number} with --step {number}."
            )
        if deck and len(deck.steps) > 1 and not dated:
            warnings.append(f"{result.path.name} names no step; it was taken as step {number}. See --step.")
        elif len(steps) > 1:
            warnings.append(f"{result.path.name} has {len(steps)} steps; step {number} was taken. See --step.")
    else:
        number = step_number(step, result, deck)
        if not dated:
            found = [(number, block) for _, block in found]  # the file cannot say, so the user does
        elif number not in steps:
            listed = ", ".join(map(str, steps[:20]))
            raise InputError(f"{result.path} has no displacements for step {step}. Its steps are {listed}.")
    if deck and deck.steps and not 0 < number <= len(deck.steps):
        raise InputError(
            f"{result.path} holds step {number}, but {deck.path.name} has {len(deck.steps)} step(s). "
            "Give the deck that these results came from."
        )
    return number, [block for each, block in found if each == number], warnings


def step_number(step: int | str, result: ResultFile, deck: Deck | None) -> int:
    if isinstance(step, int) or (step.isdecimal() and len(step) < 10):
        return int(step)
    numbers = zip(step_numbers(result, deck), result.blocks, strict=True)
    names = _deck_names(deck) | {squeeze(block.step_name): n for n, block in numbers if block.step_name}
    if squeeze(step) not in names:
        raise InputError(f"No step is named {step!r}. Give its number, counting from 1.")
    return names[squeeze(step)]


def step_numbers(result: ResultFile, deck: Deck | None) -> list[int]:
    """Each block's step: as stated, else by its name or time in the deck, else by counting."""
    names = _deck_names(deck)
    ends = step_ends(deck) if deck else []
    numbers: list[int] = []
    counted: dict[tuple[str, float | None, str], int] = {}
    for block in result.blocks:
        if block.step is not None:
            numbers.append(block.step)
        elif block.step_name and deck and ends:
            if squeeze(block.step_name) not in names and len(ends) > 1:
                raise InputError(
                    f"{result.path} is of the step {block.step_name!r}, which {deck.path.name} does "
                    "not have. "
                    "Give the deck that these results came from."
                )
            numbers.append(names.get(squeeze(block.step_name), 1))
        elif deck and ends:
            numbers.append(_by_time(deck, ends, block, numbers[-1] if numbers else 0))
        else:
            key = (block.step_name, None if block.step_name else block.time, block.analysis)
            numbers.append(counted.setdefault(key, len(counted) + 1))
    return numbers


def _by_time(deck: Deck, ends: list[float], block: Block, previous: int) -> int:
    timed = [n for n, cards in enumerate(deck.steps, 1) if procedure_of(cards)[0] not in ("modal", "buckling")]
    if block.analysis != "static":
        return next((n for n in range(max(previous, 1), len(ends) + 1) if n not in timed), len(ends))
    if block.time is None:
        return next((n for n in reversed(timed) if _is_static(deck, n)), len(ends))
    return next((n for n in timed if block.time <= ends[n - 1] * (1 + 1e-6)), (timed or [len(ends)])[-1])


def _deck_names(deck: Deck | None) -> dict[str, int]:
    return {squeeze(step_name(deck, n + 1)): n + 1 for n in range(len(deck.steps))} if deck else {}


def _is_static(deck: Deck | None, number: int) -> bool:
    return not deck or not 0 < number <= len(deck.steps) or _carries_load(deck.steps[number - 1])


def _carries_load(cards: list[Card]) -> bool:
    """A dynamic step counts, since a slow one is as good as static; the balance of its forces tells."""
    analysis, card = procedure_of(cards)
    return analysis in ("static", "thermal") or card.keyword == "DYNAMIC"


def _merged(blocks: list[Block]) -> Block:
    blocks = [block for block in blocks if block.values.shape[1] == blocks[-1].values.shape[1]]
    instances = [name for block in blocks for name in block.instances or [""] * len(block.labels)]
    return replace(
        blocks[-1],
        labels=np.concatenate([block.labels for block in blocks]),
        values=np.concatenate([block.values for block in blocks]),
        precision=min(block.precision for block in blocks),
        instances=instances if any(instances) else None,
        local=any(block.local for block in blocks),
    )
