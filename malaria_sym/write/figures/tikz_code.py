"""A drawing as TikZ."""

from __future__ import annotations

import textwrap

from sympy import Basic

from ..notation.names import escaped
from ..notation.tex import tex
from .drawing import FONT_SIZE, Drawing, Label, Point, Stroke

_WIDEST, _TALLEST = 420, 560
_ANCHORS = {"left": "west", "center": "center", "right": "east"}


def tikz_code(drawing: Drawing) -> str:
    (left, bottom), (right, top) = drawing.bounds()
    scale = min(1, _WIDEST / (right - left), _TALLEST / (top - bottom))
    used = {c for stroke in drawing.strokes for c in (stroke.colour, stroke.fill) if c}
    lines = [
        rf"\begin{{tikzpicture}}[x=1pt, y=1pt, scale={scale:.3f}, transform shape,",
        "  line join=round,",
        rf"  inner sep=0.5pt, font=\fontsize{{{FONT_SIZE}}}{{{FONT_SIZE + 1}}}\selectfont]",
        *(rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}" for colour in sorted(used)),
        *map(_path, drawing.strokes),
        *map(_node, drawing.labels),
        r"\end{tikzpicture}",
    ]
    return "\n".join(lines) + "\n"


def _at(point: Point) -> str:
    return "({:g},{:g})".format(*(round(x, 1) + 0.0 for x in point))


def _path(stroke: Stroke) -> str:
    options = [f"draw=c{stroke.colour}, line width={stroke.thickness}pt"] if stroke.colour else []
    options += ["dashed"] * stroke.dashed + [f"fill=c{stroke.fill}"] * bool(stroke.fill)
    points = [*map(_at, stroke.points), *["cycle"] * bool(stroke.fill)]
    code = rf"\path[{', '.join(options)}] {' -- '.join(points)};"
    return textwrap.fill(code, 100, subsequent_indent="  ", break_on_hyphens=False)


def _node(label: Label) -> str:
    options = [f"anchor={_ANCHORS[label.align]}"]
    options += ["rotate=90"] * label.upright + ["fill=white"] * label.opaque
    text = "".join(f"${tex(x)}$" if isinstance(x, Basic) else escaped(x) for x in label.text)
    return rf"\node[{', '.join(options)}] at {_at(label.at)} {{{text}}};"
