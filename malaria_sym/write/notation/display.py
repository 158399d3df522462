"""A group of equations as aligned rows of TeX, which LaTeX and MathML both set."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from ...algebra.prose import Text
from ...derive.record import Equation
from .lines import RELATIONS, extent, lines, narrowed
from .tex import tex, width

LETTER = 0.48  # the mean width of a letter of prose, in ems


@dataclass(frozen=True)
class Row:
    """One equation: `left` is empty if it is too long to align, and is then part of `lines`."""

    left: str
    lines: tuple[str, ...]
    meaning: Text
    width: float
    label: str


def rows(equations: Sequence[Equation], room: float, stop: str) -> list[Row]:
    """Each ends in a comma, and the last in `stop`."""
    shown = list(narrowed(equations, room))
    # Inequalities against zero have their length on the left.
    short = all(extent(e.left) + extent(e.right) < room - 2 and e.right == 0 for e in shown)
    widest = room if short else room / 3
    margin = max((w for e in shown if (w := extent(e.left)) <= widest), default=0)
    found = []
    for count, equation in enumerate(shown, 1):
        free = room - margin - 2
        first, *rest = lines(equation.right, free)
        right = [f"{RELATIONS[equation.relation]} {first}", *rest]
        left = tex(equation.left)
        if extent(equation.left) > widest:
            left, (*before, last) = "", lines(equation.left, free)
            if width(last) + width(right[0]) <= free:
                right = [*before, f"{last} {right[0]}", *right[1:]]
            else:
                right = [*before, last, *right]
        right[-1] += stop if count == len(shown) else ","
        is_matrix = isinstance(equation.right, sympy.MatrixBase)
        used = extent(equation.right) + 2 if is_matrix else max(map(width, right)) + 1
        found.append(Row(left, tuple(right), equation.meaning, margin + used, equation.label))
    return found


def text_width(text: Text) -> float:
    return sum(extent(p) if isinstance(p, sympy.Basic) else LETTER * len(p) for p in text)
