"""Choosing the displacements of one step from a result file."""

from dataclasses import dataclass, replace

import numpy as np

from postproc.errors import InputError
from postproc.readers.deck.cards import squeeze
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import procedure_of, step_ends, step_name
from postproc.readers.records.result import Block, ResultFile

Step = int | str | None


@dataclass
class Selection:
    """A step's last displacements, and the other blocks of that instant."""

    step: int
    displacement: Block
    others: list[Block]
    warnings: list[str]


def select(result: ResultFile, step: Step = None, deck: Deck | None = None) -> Selection:
    """The end of `step`, a number from 1 or a name; by default of the last static step."""
    numbers = step_numbers(result, deck)
    found = [(n, block) for n, block in zip(numbers, result.blocks, strict=True) if block.is_displacement]
    if not found:
        held = ", ".join(dict.fromkeys(block.name for block in result.blocks)) or "no results"
        raise InputError(f"{result.path} has no displacements (it holds {held}). Ask for U, and solve again.")
    number, blocks, warnings = _chosen(result, found, step, deck)
    last = blocks[-1]
    if last.analysis != "static" and not (last.analysis == "transient" and deck and deck.steps):
        raise InputError(
            f"Step {number} of {result.path} is a {last.analysis} step, whose displacements are not those "
            "of a static load. Choose a static step with --step."
        )
    if result.format in ("dat", "rpt"):  # a table for each set or instance
        last = _merged([block for block in blocks if (block.time, block.analysis) == (last.time, last.analysis)])
    if deck and deck.steps and result.solver == "ccx" and last.time is not None:
        start, end = [0.0, *step_ends(deck)][number - 1 : number + 1]
        if start < last.time < end - 1e-4 * (end - start):
            warnings.append(
                f"The results stop at time {last.time:g}, before the step's end at {end:g}: "
                "they are for a part of the load."
            )
    others = [block for each, block in zip(numbers, result.blocks, strict=True) if each == number]
    return Selection(number, last, [block for block in others if block.time == last.time], warnings)


def _chosen(
    result: ResultFile, found: list[tuple[int, Block]], step: Step, deck: Deck | None
) -> tuple[int, list[Block], list[str]]:
    """The step's number and its displacement blocks, out of all that were `found`; and warnings."""
    steps, warnings = list(dict.fromkeys(number for number, _ in found)), []
    dated = any(block.step or block.step_name or block.time is not None for _, block in found)
    if step is None:
        static = [n for n, block in found if block.analysis == "static" and _is_static(deck, n)]
        number = (static or steps)[-1]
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
    names, ends = _deck_names(deck), step_ends(deck) if deck else []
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
    return not deck or not 0 < number <= len(deck.steps) or procedure_of(deck.steps[number - 1])[0] == "static"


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
