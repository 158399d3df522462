"""Lines and labels on a page, in points, with y upwards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic

from ...algebra.prose import Text
from ..notation.tex import tex, width

Point = tuple[float, float]

FONT_SIZE = 8
INK, FAINT, WHITE = "222222", "999999", "FFFFFF"
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "999933")
TINTS = ("DCEBF5", "FAE3D2")


@dataclass(frozen=True)
class Stroke:
    """With a `fill` the path is closed; with no `colour` it has no outline."""

    points: Sequence[Point]
    colour: str | None = INK
    thickness: float = 0.6
    dashed: bool = False
    fill: str | None = None


@dataclass(frozen=True)
class Label:
    """`at` is level with the middle of the text. An `opaque` label hides the lines behind it."""

    text: Text
    at: Point
    align: Literal["left", "center", "right"] = "center"
    upright: bool = False
    opaque: bool = False


@dataclass
class Drawing:
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def box(self, low: Point, high: Point, colour: str | None, fill: str) -> None:
        corners = [low, (high[0], low[1]), high, (low[0], high[1])]
        self.strokes.append(Stroke(corners, colour, fill=fill))

    def dot(self, centre: Point, colour: str) -> None:
        turns = (step * math.tau / 16 for step in range(16))
        rim = [(centre[0] + 2.4 * math.cos(t), centre[1] + 2.4 * math.sin(t)) for t in turns]
        self.strokes.append(Stroke(rim, WHITE, fill=colour))

    def arrow(self, points: Sequence[Point], colour: str = INK, dashed: bool = False) -> None:
        (x0, y0), (x, y) = points[-2:]
        angle = math.atan2(y - y0, x - x0)
        barbs = [(x - 5 * math.cos(angle + t), y - 5 * math.sin(angle + t)) for t in (0.38, -0.38)]
        self.strokes.append(Stroke(points, colour, dashed=dashed))
        self.strokes.append(Stroke([(x, y), *barbs], None, fill=colour))

    def bounds(self) -> tuple[Point, Point]:
        """The lower left and the upper right corner, with a margin."""
        points = [point for stroke in self.strokes for point in stroke.points]
        for label in self.labels:
            (x, y), size = label.at, FONT_SIZE if label.upright else text_width(label.text)
            left = x - size * {"left": 0, "center": 0.5, "right": 1}[label.align]
            points += [(left, y - FONT_SIZE), (left + size, y + FONT_SIZE)]
        xs, ys = zip(*points, strict=True)
        return (min(xs) - 4, min(ys) - 4), (max(xs) + 4, max(ys) + 4)


def text_width(text: Text) -> float:
    """An estimate that needs no fonts, so that the layout is the same on every machine."""
    ems = (width(tex(part)) if isinstance(part, Basic) else 0.56 * len(part) for part in text)
    return FONT_SIZE * sum(ems)


def curve(start: Point, first: Point, second: Point, end: Point, steps: int = 20) -> list[Point]:
    """A cubic Bezier curve as a line of short steps."""

    def along(t: float, axis: int) -> float:
        s = 1 - t
        ends = s**3 * start[axis] + t**3 * end[axis]
        return ends + 3 * s * t * (s * first[axis] + t * second[axis])

    return [(along(step / steps, 0), along(step / steps, 1)) for step in range(steps + 1)]
