"""Names in a deck: the labels, sets and surfaces of the whole model, or of one instance."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from postproc.model.arrays import Ints
from postproc.readers.deck.cards import Card, DataLine, squeeze
from postproc.readers.records.labels import LabelIndex, joined
from postproc.readers.text.files import excerpt
from postproc.readers.text.numerals import is_label

SetKind = Literal["NSET", "ELSET"]

SET_DEPTH = 100  # sets of sets: deeper than any real deck, and within Python's stack


@dataclass(eq=False)
class Scope:
    """Resolves names to positions among the assembled deck's nodes or elements, on demand.

    The model's own scope has the name "" and lists its `instances`. An instance's `placement` moves and turns it.
    """

    name: str
    cards: list[Card]
    labels_of: dict[Card, Ints]
    index: dict[SetKind, LabelIndex]
    nodes_of: Callable[[Ints], Ints]  # from elements
    instances: dict[str, "Scope"] = field(default_factory=dict)
    placement: Card | None = None

    def __post_init__(self) -> None:
        self.sets: dict[SetKind, dict[str, list[Card]]] = {
            "NSET": defaultdict(list),
            "ELSET": defaultdict(list),
        }
        self.surfaces: dict[str, list[Card]] = defaultdict(list)
        self._resolved: dict[tuple[SetKind, str], Ints] = {}
        self._open: set[tuple[SetKind, str]] = set()
        for card in self.cards:
            if card.keyword in ("NSET", "NODE") and card.word("NSET"):
                self.sets["NSET"][card.word("NSET")].append(card)
            elif card.keyword in ("ELSET", "ELEMENT") and card.word("ELSET"):
                self.sets["ELSET"][card.word("ELSET")].append(card)
            elif card.keyword == "SURFACE":
                self.surfaces[card.word("NAME")].append(card)

    def owner(self, name: str) -> tuple["Scope", str]:
        """Splits Part-1-1.Set-1 into that instance and the name within it."""
        name = squeeze(name)
        for prefix in ("", "ASSEMBLY."):
            instance, _, rest = name.removeprefix(prefix).partition(".")
            if rest and instance in self.instances:
                return self.instances[instance], rest
        return self, name

    def resolve(self, kind: SetKind, name: str, source: Card | DataLine) -> Ints:
        """The members of a set, or the one node or element with that label."""
        scope, name = (self, squeeze(name)) if squeeze(name) in self.sets[kind] else self.owner(name)
        if is_label(name):
            return scope.index[kind].present(np.array([int(name)]))
        if name not in scope.sets[kind]:
            what = "node" if kind == "NSET" else "element"
            raise source.error(f"the {what} set {excerpt(name)} is not defined. Define it, or correct the name.")
        return scope._members(kind, name, source)

    def _members(self, kind: SetKind, name: str, source: Card | DataLine) -> Ints:
        key = (kind, name)
        if key in self._open or len(self._open) >= SET_DEPTH:
            raise source.error(
                f"the set {excerpt(name)} is defined through itself, or through over {SET_DEPTH} others. "
                "List its members directly."
            )
        if key not in self._resolved:
            self._open.add(key)
            try:
                parts = [self._listed(kind, card) for card in self.sets[kind][name]]
            finally:
                self._open.remove(key)
            self._resolved[key] = np.unique(joined(parts))
        return self._resolved[key]

    def _listed(self, kind: SetKind, card: Card) -> Ints:
        if card in self.labels_of:
            return self.index[kind].present(self.labels_of[card])
        scope = self
        if instance := card.word("INSTANCE"):
            if instance not in self.instances:
                raise card.error(f"the instance {excerpt(instance)} is not defined. Correct the name.")
            scope = self.instances[instance]
        if kind == "NSET" and "ELSET" in card.options:
            names = [card.word("ELSET")] if card.word("ELSET") else []
            names += [name for line in card.lines() for name in line.fields if name]
            return scope.nodes_of(joined(scope.resolve("ELSET", name, card) for name in names))
        labels = []
        parts = {}
        for line in card.lines():
            if "GENERATE" in card.options and is_label(line.text(0)):
                span = line.label(0), line.label(1, line.label(0)), line.label(2, 1) or 1
                parts[str(span)] = scope.index[kind].in_range(*span)
                continue
            for text in line.fields:
                if is_label(text):
                    labels.append(int(text))
                elif text and (scope is not self or squeeze(text) != card.word(kind)):  # itself adds nothing
                    parts[text] = scope.resolve(kind, text, line)
        return joined([scope.index[kind].present(np.array(labels, dtype=np.int64)), *parts.values()])
