"""The fixed-width records of an ASCII .frd, parsed a column at a time."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from postproc.model.arrays import Bools, Floats, Ints

Bytes = NDArray[np.uint8]

_ROWS_AT_ONCE = 8192  # keeps the working set in the processor's cache
_PER_LINE = 6
_FIELD = 12
_ZERO = np.uint8(ord("0"))
_SPACE, _PLUS, _MINUS, _POINT, _COMMA, _E, _NEWLINE = b" +-.,E\n"

# Dividing by an exact power of ten rounds as float() does; multiplying by its inexact inverse would not.
_POWERS = np.arange(-104, 95)
_TIMES = 10.0 ** np.maximum(_POWERS, 0)
_OVER = 10.0 ** np.maximum(-_POWERS, 0)

# Windows writes three-digit exponents and no gap: a third digit before a point starts the next number.
_NUMBER = re.compile(
    rb"[-+]?(?:\d[.,]\d{1,20}E[-+]\d\d(?:\d(?![.,]))?"
    rb"|(1[.,]#(?:IND|QNAN|SNAN|INF)0*(?:E[-+]\d\d(?:\d(?![.,]))?)?|NAN(?:\(\w{1,8}\))?|INF(?:INITY)?))",
    re.IGNORECASE,
)


class RecordError(Exception):
    """A record, `offset` bytes into its block, is not what the format says."""

    def __init__(self, offset: int, expected: str) -> None:
        self.offset = offset
        self.expected = expected


def read_values(text: Bytes, width: int, count: int) -> tuple[Ints, Floats]:
    """Records of a label `width` wide and `count` numbers, six to a line."""
    return (
        _read_regular(text, width, count)
        or _read_regular(_with_short_exponents(text), width, count)
        or _read_irregular(text.tobytes(), width, count)
    )


def _with_short_exponents(text: Bytes) -> Bytes:
    """Windows' 1.00000E+005 and -1.00000E+005 in the usual 12 columns; nothing if that cannot be done."""
    at = np.flatnonzero(text == _E)
    if not len(at) or at[0] < 8 or at[-1] + 4 >= len(text) or (text[at + 2] != _ZERO).any():
        return text[:0]
    positive = at[text[at - 8] != _MINUS]
    changed = text.copy()
    kept = np.ones(len(text), dtype=bool)
    kept[at + 2] = False
    # A positive number moves right over its spare zero, which leaves a blank for its sign.
    for offset in range(1, -8, -1):
        changed[positive + offset + 1] = text[positive + offset]
    changed[positive - 7], kept[positive + 2] = _SPACE, True
    return changed[kept]


def line_bounds(text: Bytes) -> tuple[Ints, Ints]:
    ends = np.flatnonzero(text == _NEWLINE)
    return np.concatenate([[0], ends + 1])[:-1], ends


def integers_at(text: Bytes, starts: Ints, ends: Ints, width: int, count: int = 1) -> tuple[Ints, Bools]:
    """`count` integers, each `width` wide, from each of `starts`; and which lines truly hold them."""
    values = np.zeros((len(starts), count), dtype=np.int64)
    good = starts + width * count <= ends
    if not good.any():
        return values, good
    windows = sliding_window_view(text, width * count)
    starts = np.where(good, starts, 0)
    for first in range(0, len(starts), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        numbers, valid = _integers(np.ascontiguousarray(windows[starts[rows]].reshape(-1, width).T))
        values[rows] = numbers.reshape(-1, count)
        if not valid.all():
            good[rows] &= valid.reshape(-1, count).all(axis=1)
    return values, good


def _integers(columns: Bytes) -> tuple[Ints, Bools]:
    """Right-justified integers from characters shaped (width, n)."""
    digits = columns - _ZERO
    is_digit = digits < 10
    valid = (is_digit | (columns == _SPACE)).all(axis=0) & is_digit[-1]
    valid &= (is_digit[1:] >= is_digit[:-1]).all(axis=0)
    digits *= is_digit
    values = np.zeros(columns.shape[1], dtype=np.int64)
    for place in digits[int(is_digit.any(axis=1).argmax()) :]:
        values *= 10
        values += place
    return values, valid


def _floats(columns: Bytes) -> Floats | None:
    """Numbers such as -1.23456E+07 from characters shaped (12, n); None if any has another form."""
    digits = columns[[1, 3, 4, 5, 6, 7, 10, 11]] - _ZERO
    negative = columns[0] == _MINUS
    small = columns[9] == _MINUS
    regular = (negative | (columns[0] == _SPACE)) & (small | (columns[9] == _PLUS)) & (columns[8] == _E)
    if digits.max() > 9 or not (regular & ((columns[2] == _POINT) | (columns[2] == _COMMA))).all():
        return None
    pairs = digits[0::2] * np.uint8(10) + digits[1::2]
    mantissa = (pairs[0].astype(np.int32) * 100 + pairs[1]) * 100 + pairs[2]
    power = pairs[3].astype(np.intp) * (1 - 2 * small.view(np.int8)) + 99
    return (mantissa * (1 - 2 * negative.view(np.int8))) * _TIMES[power] / _OVER[power]


def _read_regular(text: Bytes, width: int, count: int) -> tuple[Ints, Floats] | None:
    """The usual case, in which every record has the layout of the first; None otherwise."""
    lines = -(-count // _PER_LINE)
    starts, ends = (bounds[:lines] for bounds in line_bounds(text[: 256 * lines]))
    if len(ends) < lines or len(text) % (ends[-1] + 1):
        return None
    fields = [starts[n // _PER_LINE] + 3 + width + n % _PER_LINE * _FIELD for n in range(count)]
    if any(field + _FIELD > ends[n // _PER_LINE] for n, field in enumerate(fields)):
        return None
    records = text.reshape(-1, ends[-1] + 1)
    fixed = np.ones(records.shape[1], dtype=bool)
    fixed[3 : 3 + width] = False
    for field in fields:
        fixed[field : field + _FIELD] = False
    if records[0, fixed].tobytes().split() != [b"-1"] + [b"-2"] * (lines - 1):
        return None
    labels = np.empty(len(records), dtype=np.int64)
    values = np.empty((len(records), count))
    for first in range(0, len(records), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        columns = np.ascontiguousarray(records[rows].T)
        labels[rows], valid = _integers(columns[3 : 3 + width])
        if not valid.all() or (columns[fixed] != records[0, fixed, None]).any():
            return None
        for component, field in enumerate(fields):
            if (numbers := _floats(columns[field : field + _FIELD])) is None:
                return None
            values[rows, component] = numbers
    return labels, values


def _read_irregular(text: bytes, width: int, count: int) -> tuple[Ints, Floats]:
    labels: list[int] = []
    values: list[float] = []
    offset = previous = 0
    expected = f"a node number and {count} value(s)"
    for line in text.split(b"\n")[:-1]:
        label = line[3 : 3 + width].strip()
        rest = line[3 + width :]
        if line.startswith(b" -1") and label.isdigit():
            if len(values) != count * len(labels):
                raise RecordError(previous, expected)
            labels.append(int(label))
        elif line.strip() and not (line.startswith(b" -2") and labels):
            raise RecordError(offset, expected)
        numbers = list(_NUMBER.finditer(rest))
        if b"".join([number[0] for number in numbers]) != b"".join(rest.split()):
            raise RecordError(offset, expected)
        values += [np.nan if number[1] else float(number[0].replace(b",", b".")) for number in numbers]
        previous = offset
        offset = offset + len(line) + 1
    if len(values) != count * len(labels):
        raise RecordError(previous, expected)
    return np.array(labels, dtype=np.int64), np.array(values).reshape(len(labels), count)
