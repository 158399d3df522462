"""A document as one HTML file, with MathML, that needs no TeX, script or network."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from urllib.parse import quote

import sympy

from ..algebra.prose import Text
from ..derive.record import Equation, Step, Table
from ..verify.verdict import Pair
from .blocks import (
    Block,
    Comparison,
    Document,
    Figure,
    Heading,
    Labelled,
    Link,
    Marked,
    Outcome,
    ending,
    headings,
)
from .notation.display import rows
from .notation.lines import extent, lines
from .notation.mathml import mathml
from .notation.tex import tex

# In ems. Lines are short, and the browser puts as many on a row as the window holds.
_DISPLAY_WIDTH = 40.0
_PIECE_WIDTH = 22.0
_MOST_OPEN_EQUATIONS = 12
_MOST_OPEN_ROWS = 24


def html_document(document: Document) -> str:
    headings = [b for b in document.blocks if isinstance(b, Heading) and b.level == 1 and b.label]
    links = "".join(f'<a href="#{h.label}">{_text(h.text)}</a> ' for h in headings)
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(document.title)}</title>",
        "<style>body{max-width:52rem;margin:auto;padding:1rem;font:1rem/1.5 Georgia,serif}</style>",
        f'{style()}\n</head>\n<body class="malaria-sym">\n<h1>{escape(document.title)}</h1>',
        f'<p class="source">{escape(document.subtitle)}</p>' if document.subtitle else "",
        f"<nav>{links}</nav>" if links else "",
        *html_blocks(document.blocks),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))


def style() -> str:
    sheet = (resources.files(__package__) / "report.css").read_text(encoding="utf-8")
    return f"<style>\n{sheet}</style>"


def html_blocks(blocks: Sequence[Block]) -> Iterator[str]:
    numbers = itertools.count(1)
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        match block:
            case Heading():
                anchor = f' id="{block.label}"' if block.label else ""
                yield f"<h{block.level + 1}{anchor}>{_text(block.text)}</h{block.level + 1}>"
            case Step():
                yield _step(block, ending(following), numbers)
            case Comparison():
                yield from _comparison(block)
            case Figure():
                yield _figure(block)
            case Marked():
                before, inside, after = map(escape, (block.before, block.inside, block.after))
                yield f"<pre>{before}<mark>{inside}</mark>{after}</pre>"


def _lines(parts: Sequence[str], between: str, display: bool) -> str:
    return between.join(mathml(line, display, count > 0) for count, line in enumerate(parts))


def _formula(formula: sympy.Basic, display: bool = False) -> str:
    return _lines(lines(formula, _PIECE_WIDTH), "<wbr>", display)


def _text(text: Text, display: bool = False) -> str:
    def part(piece: str | sympy.Basic) -> str:
        if isinstance(piece, sympy.Basic):
            return _formula(piece, display)
        if isinstance(piece, Outcome):
            return f'<b class="{piece}">{piece}</b>'
        if isinstance(piece, Link):
            target = f"{quote(piece.target)}.html" if piece.outside else f"#{piece.target}"
            return f'<a href="{target}">{escape(piece)}</a>'
        return escape(piece)

    return "".join(map(part, text))


def _step(step: Step, stop: str, numbers: Iterator[int]) -> str:
    shown = _equations(step.equations, stop, numbers) if step.equations else ""
    shown += _table(step.table) if step.table else ""
    length = len(step.table.rows) if step.table else 0
    wide = any(extent(equation.right) > 3 * _DISPLAY_WIDTH for equation in step.equations)
    long = len(step.equations) > _MOST_OPEN_EQUATIONS or length > _MOST_OPEN_ROWS
    if not step.headline and (long or wide):
        count, noun = (length, "row") if length else (len(step.equations), "equation")
        shown = _folded(f"{count} {noun}{'s' * (count > 1)}", shown)
    anchor = f' id="{step.label}"' if isinstance(step, Labelled) else ""
    return f"<p{anchor}>{_text(step.text)}</p>{shown}"


def _folded(summary: str, content: str) -> str:
    return f"\n<details><summary>{summary}</summary>{content}</details>"


def _equations(equations: Sequence[Equation], stop: str, numbers: Iterator[int]) -> str:
    found = []
    for row in rows(equations, _DISPLAY_WIDTH, stop):
        right = _lines(row.lines, "<br>", True)
        meaning = f" <small>{_text(row.meaning)}</small>" if row.meaning else ""
        left = mathml(row.left, True) if row.left else ""
        found.append(f"<tr><td>{left}<td>{right}{meaning}<td>({next(numbers)})")
    body = "\n".join(found)
    return f'\n<div class="scroll"><table class="equations">\n{body}</table></div>'


def _figure(figure: Figure) -> str:
    from .figures import svg

    caption = _text(figure.picture.caption)
    return f"<figure>{svg(figure.picture)}<figcaption>{caption}</figcaption></figure>"


def _table(table: Table) -> str:
    header = "".join(f"<th>{_text(cell)}" for cell in headings(table))
    body = "\n".join(
        "<tr>" + "".join(f"<td>{_text(cell, len(cell) == 1)}" for cell in row) for row in table.rows
    )
    return f'\n<div class="scroll"><table><thead><tr>{header}<tbody>\n{body}</table></div>'


def _comparison(comparison: Comparison) -> Iterator[str]:
    """In a long list the lines that differ stay in view, and those that agree are folded."""
    shown = comparison.pairs
    agreeing = [pair for pair in shown if pair.agrees]
    if len(agreeing) <= _MOST_OPEN_EQUATIONS:
        yield _pairs(shown)
        return
    yield _pairs([pair for pair in shown if not pair.agrees])
    yield _folded(f"{len(agreeing)} lines that agree", _pairs(agreeing))


def _pairs(pairs: Sequence[Pair]) -> str:
    found = []
    for pair in pairs:
        subject = mathml(f"{tex(pair.subject)} =", True)
        printed = "Printed" if pair.agrees else "Printed (differs)"
        sides = "".join(
            f'<div class="scroll"><small>{label}</small>{subject}{_formula(side, True)}</div>'
            for label, side in ((printed, pair.printed), ("Derived", pair.derived))
            if side is not None
        )
        found.append(f'<div class="pair{"" if pair.agrees else " differs"}">{sides}</div>')
    return "\n".join(found)
