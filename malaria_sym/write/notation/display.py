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


def rows(equations: Sequence[Equation], room: float, stop: str) -> list[Row]:
    """Each ends in a comma, and the last in `stop`."""
    shown = list(narrowed(equations, room))
    margin = max((w for e in shown if (w := extent(e.left)) <= room / 3), default=0)
    found = []
    for count, equation in enumerate(shown, 1):
        free = room - margin - 2
        first, *rest = lines(equation.right, free)
        right = [f"{RELATIONS[equation.relation]} {first}", *rest]
        left = tex(equation.left)
        if extent(equation.left) > room / 3:
            left, (*before, last) = "", lines(equation.left, free)
            if width(last) + width(right[0]) <= free:
                right = [*before, f"{last} {right[0]}", *right[1:]]
            else:
                right = [*before, last, *right]
        right[-1] += stop if count == len(shown) else ","
        is_matrix = isinstance(equation.right, sympy.MatrixBase)
        used = extent(equation.right) + 2 if is_matrix else max(map(width, right)) + 1
        found.append(Row(left, tuple(right), equation.meaning, margin + used))
    return found


def text_width(text: Text) -> float:
    return sum(extent(p) if isinstance(p, sympy.Basic) else LETTER * len(p) for p in text)


def meanings_fit_beside(found: Sequence[Row], room: float) -> bool:
    widest = max(row.width for row in found)
    return widest + max(text_width(row.meaning) for row in found) + 3 <= room
