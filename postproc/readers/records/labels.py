"""From users' node and element numbers to array positions."""

from collections.abc import Iterable

import numpy as np

from postproc.model.arrays import Ints

ABSENT = -1


class LabelIndex:
    """Where each label stands in `labels`, plus `offset`; the last place if it is there twice."""

    def __init__(self, labels: Ints, offset: int = 0) -> None:
        order = np.argsort(labels, kind="stable")
        self._sorted = labels[order]
        self._places = order + offset

    def find(self, labels: Ints) -> Ints:
        if not len(self._sorted):
            return np.full(labels.shape, ABSENT)
        at = np.searchsorted(self._sorted, labels, side="right") - 1
        return np.where(self._sorted[at] == labels, self._places[at], ABSENT)

    def present(self, labels: Ints) -> Ints:
        places = self.find(labels)
        return places[places != ABSENT]

    def in_range(self, first: int, last: int, step: int) -> Ints:
        """The places of first, first + step, ... last, without ever listing a range far past the model."""
        span = slice(np.searchsorted(self._sorted, first), np.searchsorted(self._sorted, last, side="right"))
        return self._places[span][(self._sorted[span] - first) % step == 0]

    def repeated(self) -> Ints:
        return self._sorted[1:][np.diff(self._sorted) == 0]


def joined(parts: Iterable[Ints]) -> Ints:
    """One flat array of integers, even from no parts."""
    return np.concatenate([np.zeros(0, dtype=np.int64), *(part.ravel() for part in parts)])
