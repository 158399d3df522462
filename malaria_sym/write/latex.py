"""A document, or one result, as LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from ..algebra.prose import Text
from ..derive.analysis import Analysis
from ..derive.record import Equation, Step, Table
from .blocks import (
    EQUATION_LABEL,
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
from .document import account
from .notation.display import LETTER, meanings_fit_beside, rows, text_width
from .notation.lines import extent, lines
from .notation.names import escaped
from .notation.tex import tex

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[textwidth=165mm,vmargin=25mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,longtable,xcolor,tikz}
\usepackage[hidelinks,bookmarks=false]{hyperref}
\definecolor{confirmed}{HTML}{17692F}
\definecolor{equivalent}{HTML}{1A5A96}
\definecolor{refuted}{HTML}{B3261E}
\definecolor{undecided}{HTML}{7A5C00}
\allowdisplaybreaks
\sloppy
\raggedbottom
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex plus 0.3ex}
% A heading starts a new page if little of this one is left.
\newcommand{\keeproom}{\par\ifdim\dimexpr\pagegoal-\pagetotal\relax<10\baselineskip\newpage\fi}"""
# The text widths, in ems, of a report and of LaTeX's plain article.
_REPORT_WIDTH = 46.9
_ARTICLE_WIDTH = 34.5
_EQUATION_NUMBER = 4.0
_BETWEEN_COLUMNS = 1.2
_LONGEST_INLINE = 24.0
_MOST_UNBROKEN_ROWS = 9


def latex_document(document: Document) -> str:
    title = escaped(document.title)
    if document.subtitle:
        title += rf"\\[1.2ex] \normalsize {escaped(document.subtitle)}"
    opening = [_PREAMBLE, rf"\title{{\Large {title}}}", r"\author{}", r"\date{}"]
    opening += [r"\begin{document}", r"\maketitle", r"\vspace{-3em}", ""]
    body = _Setter(standalone=True).blocks(document.blocks)
    return "\n".join([*opening, *body, r"\end{document}", ""])


def fragment(analysis: Analysis, section: str) -> str:
    """One result's derivation, to paste or \\input. It needs only amsmath."""
    return "\n".join(_Setter(standalone=False).blocks(account(analysis.section(section))))


class _Setter:
    def __init__(self, standalone: bool) -> None:
        self._standalone = standalone
        self._width = _REPORT_WIDTH if standalone else _ARTICLE_WIDTH

    def blocks(self, blocks: Sequence[Block]) -> Iterator[str]:
        for block, following in zip(blocks, [*blocks[1:], None], strict=True):
            stop = ending(following)
            match block:
                case Heading():
                    command = "section" if block.level == 1 else "subsection"
                    label = rf"\label{{{block.label}}}" if block.label else ""
                    yield rf"\keeproom\{command}{{{self._text(block.text)}}}{label}"
                case Step():
                    yield self._text(block.text)
                    if block.equations:
                        label = block.label if isinstance(block, Labelled) else ""
                        yield from self._equations(block.equations, stop, label)
                    if block.table:
                        yield from self._table(block.table)
                case Comparison():
                    yield from self._comparison(block)
                case Figure():
                    yield from self._figure(block)
                case Marked():
                    yield from _marked(block)
            if stop == ".":
                yield ""

    def _figure(self, figure: Figure) -> Iterator[str]:
        from .figures import tikz

        yield r"\par\medskip\begin{minipage}{\linewidth}\centering"
        yield tikz(figure.picture)
        yield r"\par\smallskip\small\stepcounter{figure}Figure \thefigure."
        yield self._text(figure.picture.caption)
        yield r"\end{minipage}\medskip"

    def _text(self, text: Text, room: float = _LONGEST_INLINE) -> str:
        return "".join(self._part(part, room) for part in text)

    def _part(self, part: str | sympy.Basic, room: float) -> str:
        if isinstance(part, sympy.Basic):
            if isinstance(part, sympy.MatrixBase) and extent(part) > room:
                part = sympy.Tuple(*(sympy.Tuple(*row) for row in part.tolist()))
            return "$" + r" \allowbreak ".join(lines(part, room)) + "$"
        words = escaped(part).replace(r"\_", r"\_\allowbreak{}")
        if isinstance(part, Outcome):
            return rf"\textcolor{{{part}}}{{\textbf{{{part}}}}}"
        if isinstance(part, Link) and not part.outside:
            if part.target.startswith(EQUATION_LABEL):
                return rf"{words} (from Eq.~\ref{{{part.target}}})"
            return rf"{words} (\S\ref{{{part.target}}})"
        return words

    def _equations(
        self, equations: Sequence[Equation], stop: str, label: str = ""
    ) -> Iterator[str]:
        room = self._width - _EQUATION_NUMBER
        found = rows(equations, room, stop)
        beside = meanings_fit_beside(found, room)
        printed: list[str] = []
        for row in found:
            first, *rest = row.lines
            parts = [f"{row.left} &{'' if row.left else '{}'}{first}"]
            parts += [rf"&\quad {line}" for line in rest]
            code = " \\nonumber \\\\\n".join(parts)
            if label and not printed:
                code += rf"\label{{{label}}}"
            if row.meaning and beside:
                code += rf" &\qquad& \text{{{self._text(row.meaning)}}}"
            elif row.meaning:
                box = rf"\parbox[t]{{{0.6 * room:.0f}em}}{{\raggedright\small "
                code += f" \\\\*\n&\\quad {box}({self._text(row.meaning)})}} \\nonumber"
            printed.append(code)
        yield from (r"\begin{alignat}{2}", " \\\\\n".join(printed), r"\end{alignat}")

    def _table(self, table: Table) -> Iterator[str]:
        cells = [headings(table), *table.rows]
        natural = [max(map(_cell_width, column)) + 0.5 for column in zip(*cells, strict=True)]
        widths = _shared_out(natural, self._width - _BETWEEN_COLUMNS * len(natural))
        specs = ("l" if w == n else f"p{{{w:.1f}em}}" for w, n in zip(widths, natural, strict=True))
        body = []
        for row in cells:
            texts = [
                (r"\raggedright " if w < n else "") + self._cell(cell, w)
                for cell, w, n in zip(row, widths, natural, strict=False)
            ]
            body.append(" & ".join(texts))
        yield from self._tabular("".join(specs), body)

    def _cell(self, cell: Text, room: float) -> str:
        if len(cell) == 1 and isinstance(cell[0], sympy.Expr) and extent(cell[0]) <= room:
            return rf"$\displaystyle {tex(cell[0])}$"
        return self._text(cell, max(room, 6))

    def _tabular(self, columns: str, body: Sequence[str]) -> Iterator[str]:
        """A fragment cannot count on longtable or booktabs."""
        header, *rest = (f"{row} \\tabularnewline" for row in body)
        rules = (r"\toprule", r"\midrule", r"\bottomrule")
        top, middle, bottom = rules if self._standalone else 3 * (r"\hline",)
        long = self._standalone and (len(rest) > _MOST_UNBROKEN_ROWS or "p{" in columns)
        if long:
            yield rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}"
            yield from (top, header, rf"{middle}\endhead{bottom}\endfoot")
        else:
            yield rf"\begin{{center}}\begin{{tabular}}{{@{{}}{columns}@{{}}}}"
            yield from (top, header, middle)
        for row in rest:
            tall = r"\displaystyle" in row and (r"\frac" in row or r"\begin{" in row)
            gap = r"\noalign{\smallskip}" if tall or "p{" in columns else ""
            yield f"{gap if tall else ''}{row}{gap}"
        yield r"\end{longtable}" if long else bottom + r"\end{tabular}\end{center}"

    def _comparison(self, comparison: Comparison) -> Iterator[str]:
        """Side by side where both fit, and otherwise one above the other."""
        pairs = comparison.pairs
        sides = [(p.subject, p.printed, p.derived) for p in pairs]
        columns = (
            [extent(x) for x in column if x is not None] for column in zip(*sides, strict=True)
        )
        if sum(max([4.0, *column]) + _BETWEEN_COLUMNS for column in columns) <= self._width - 4:
            body = ["Quantity & Printed & Derived &"]
            for pair, side in zip(pairs, sides, strict=True):
                cells = ["" if x is None else rf"$\displaystyle {tex(x)}$" for x in side]
                note = "" if pair.agrees else r"\textcolor{refuted}{differs}"
                body.append(" & ".join([*cells, note]))
            yield from self._tabular("llll", body)
            return
        yield "As printed,"
        derived = [Equation(p.subject, p.derived) for p in pairs if p.derived is not None]
        yield from self._equations(
            [Equation(p.subject, p.printed) for p in pairs], "," if derived else "."
        )
        if derived:
            yield "and as derived,"
            yield from self._equations(derived, ".")


def _cell_width(cell: Text) -> float:
    return text_width(cell) + sum(
        9 * LETTER * (isinstance(part, Link) and not part.outside) + isinstance(part, Outcome)
        for part in cell
    )


def _shared_out(natural: list[float], room: float) -> list[float]:
    """Narrow columns keep their widths, and the wide ones share what is left."""
    for count, narrowest in enumerate(sorted(natural)):
        share = room / (len(natural) - count)
        if narrowest > share:
            return [min(width, share) for width in natural]
        room -= narrowest
    return natural


def _marked(marked: Marked) -> Iterator[str]:
    before, inside, after = (
        r"\allowbreak{}".join(map(escaped, part))
        for part in (marked.before, marked.inside, marked.after)
    )
    yield r"\begin{quote}\raggedright\small\ttfamily"
    yield rf"{before}\textcolor{{refuted}}{{\bfseries {inside}}}{after}"
    yield r"\end{quote}"
