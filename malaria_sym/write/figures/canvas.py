"""A drawing as SVG, PDF or PNG, by matplotlib, which needs no TeX."""

from __future__ import annotations

import io
import logging
import warnings
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import Polygon
from sympy import Basic

from ...algebra.prose import Text
from ..notation.plain import plain_text
from ..notation.tex import tex
from .drawing import FONT_SIZE, Drawing

_STYLE = {"mathtext.fontset": "cm", "font.size": FONT_SIZE, "svg.hashsalt": "0", "pdf.fonttype": 42}
# Dates and versions would make two runs differ.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
    "png": {"Software": None},
}
# The size on a screen, against that in print.
_ENLARGED = 1.25
_MOST_PIXELS = 6000
# It warns of the dates in the fonts that matplotlib ships.
logging.getLogger("fontTools").setLevel(logging.ERROR)


def painted(drawing: Drawing, kind: str) -> bytes:
    (left, bottom), (right, top) = drawing.bounds()
    inches = (_ENLARGED * (right - left) / 72, _ENLARGED * (top - bottom) / 72)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(inches)
        page = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
        page.set_axis_off()
        for stroke in drawing.strokes:
            shape = Polygon(
                stroke.points,
                closed=bool(stroke.fill),
                edgecolor=f"#{stroke.colour}" if stroke.colour else "none",
                facecolor=f"#{stroke.fill}" if stroke.fill else "none",
                linewidth=_ENLARGED * stroke.thickness,
                linestyle="--" if stroke.dashed else "-",
                joinstyle="round",
                clip_on=False,
            )
            page.add_artist(shape)
        for label in drawing.labels:
            has_formula = any(isinstance(part, Basic) for part in label.text)
            page.text(
                *label.at,
                _mathtext(label.text),
                fontsize=FONT_SIZE * (_ENLARGED if has_formula else 1.05),
                horizontalalignment=label.align,
                verticalalignment="center",
                rotation=90 * label.upright,
                bbox={"color": "white", "pad": 0.3} if label.opaque else None,
            )
        output = io.BytesIO()
        dots = min(200, _MOST_PIXELS / max(inches))
        figure.savefig(output, format=kind, dpi=dots, metadata=_METADATA[kind])
    return output.getvalue()


def _mathtext(text: Text) -> str:
    """matplotlib knows most of TeX; a formula that it does not is set as plain text."""
    parts = []
    for part in text:
        code = f"${tex(part)}$" if isinstance(part, Basic) else None
        try:
            if code:
                MathTextParser("path").parse(code)
        except ValueError:
            code = None
        parts.append(code or plain_text((part,)).replace("$", r"\$"))
    return "".join(parts)
