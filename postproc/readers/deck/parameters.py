"""The values of a deck's *PARAMETER cards, which stand for <name> in the lines after them."""

import ast
import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_USE = re.compile(r"<(\w+)>")
_LONGEST = 500  # characters of an expression; keeps the parser's recursion shallow
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "log", "pow")}


class Parameters:
    """Numbers, quoted names and arithmetic are read. Anything else stays undefined, and is an error where used."""

    def __init__(self) -> None:
        self._values: dict[str, Any] = {"pi": math.pi}

    def define(self, text: str) -> None:
        for line in re.split(r"[\n;]", text):
            name, _, expression = (each.strip() for each in line.partition("="))
            with suppress(SyntaxError, ValueError, KeyError, TypeError, ArithmeticError, RecursionError, MemoryError):
                try:
                    value = self._value(ast.parse(expression if len(expression) < _LONGEST else "", mode="eval").body)
                finally:
                    self._values.pop(name, None)
                self._values[name] = value

    def substituted(self, text: str) -> str:
        def written(match: re.Match[str]) -> str:
            value = self._values.get(match[1], match[0])
            return value if isinstance(value, str) else f"{value:.13g}"

        return _USE.sub(written, text) if "<" in text else text

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(str(text)) if "\n" not in text:
                return text
            case ast.Constant(int(number) | float(number)):
                return float(number)
            case ast.Name(name):
                return self._values[name]
            case ast.UnaryOp(operation, operand):
                return _OPERATIONS[type(operation)](float(self._value(operand)))
            # Whether Abaqus divides whole numbers with a remainder depends on its release.
            case ast.BinOp(ast.Constant(int(left)), ast.Div(), ast.Constant(int(right))) if left % right:
                raise ValueError
            case ast.BinOp(first, operation, second):
                return _OPERATIONS[type(operation)](float(self._value(first)), float(self._value(second)))
            case ast.Call(ast.Name(name), arguments, []):
                return _FUNCTIONS[name](*(float(self._value(each)) for each in arguments))
        raise ValueError
