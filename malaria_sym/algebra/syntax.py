"""A formula as it was written: a tree whose nodes know their place in the text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import sympy
from sympy import Expr

Kind = Literal["number", "name", "add", "neg", "mul", "div", "pow", "call", "group"]

BUILT_IN: Mapping[str, Callable[..., Expr]] = {
    "sqrt": sympy.sqrt,
    "exp": sympy.exp,
    "log": sympy.log,
    "ln": sympy.log,
    "abs": sympy.Abs,
    "max": sympy.Max,
    "min": sympy.Min,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tanh": sympy.tanh,
}


@dataclass(frozen=True)
class Node:
    """`text` is the digits, the name or the function; `start` and `end` index the source.

    `a - b` is add(a, neg(b)), and "group" is a pair of brackets.
    """

    kind: Kind
    text: str = ""
    children: tuple[Node, ...] = ()
    start: int = 0
    end: int = 0

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()


def to_sympy(
    node: Node,
    name: Callable[[str], Expr] = sympy.Symbol,
    call: Callable[[str], Callable[..., Expr]] = sympy.Function,
) -> Expr:
    """The tree's meaning, given what names and non-built-in functions stand for."""
    if node.kind == "number":
        return sympy.Rational(node.text)
    if node.kind == "name":
        return name(node.text)
    parts = [to_sympy(child, name, call) for child in node.children]
    match node.kind:
        case "add":
            return sympy.Add(*parts)
        case "mul":
            return sympy.Mul(*parts)
        case "neg":
            return -parts[0]
        case "div":
            return parts[0] / parts[1]
        case "pow":
            return parts[0] ** parts[1]
        case "call":
            return (BUILT_IN.get(node.text) or call(node.text))(*parts)
    return parts[0]
