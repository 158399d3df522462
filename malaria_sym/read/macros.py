"""LaTeX without its comments, and with its own macros expanded. Lines keep their numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import Origin
from .limits import LARGEST_FILE, MOST_MACRO_EXPANSIONS, too_large

_COMMENT = re.compile(r"\\[\\%]|(?<![0-9])%[^\n]*")
_HIDDEN = re.compile(r"\\(begin\{comment\}|iffalse\b)|<!--")
_HIDDEN_ENDS = {"begin{comment}": r"\end{comment}", "iffalse": r"\fi", None: "-->"}
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|(?P<operator>DeclareMathOperator))\*?"
    r"\s*\{?\s*\\(?P<name>[A-Za-z]+)\s*\}?\s*(?:\[(?P<count>\d)\])?\s*(?:\[(?P<default>[^\]]*)\])?"
    r"|\\[gex]?def\s*\\(?P<plain>[A-Za-z]+)\s*(?P<marks>(?:#\d)*)"
)
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_TOKEN = re.compile(r"\s*(\\[A-Za-z]+|\\?.)", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^\]]*)\]")
_DEEPEST = 40


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int
    default: str | None


def blank(text: str) -> str:
    """Only the line breaks of the text, after one space."""
    return " " + "\n" * text.count("\n")


def argument(text: str, start: int) -> tuple[str, int]:
    """The group or single token at `start`, and where it ends."""
    token = _TOKEN.match(text, start)
    if not token:
        return "", len(text)
    if token[1] != "{":
        return token[1], token.end()
    depth = 0
    for brace in _BRACE.finditer(text, token.start(1)):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if not depth:
            return text[token.end() : brace.start()], brace.end()
    return text[token.end() :], len(text)


def without_comments(text: str) -> str:
    text = _COMMENT.sub(lambda match: match[0] if match[0][0] == "\\" else "", text)
    parts, place = [], 0
    while opening := _HIDDEN.search(text, place):
        closing = _HIDDEN_ENDS[opening[1]]
        end = text.find(closing, opening.end())
        end = len(text) if end < 0 else end + len(closing)
        parts += [text[place : opening.start()], blank(text[opening.start() : end])]
        place = end
    return "".join(parts) + text[place:]


def expanded(text: str, origin: Origin) -> str:
    macros: dict[str, _Macro] = {}
    parts, place = [], 0
    while found := _DEFINITION.search(text, place):
        body, end = argument(text, found.end())
        body = rf"\operatorname{{{body}}}" if found["operator"] else body.replace("\n", " ")
        count = int(found["count"] or 0) or len(found["marks"] or "") // 2
        macros[found["name"] or found["plain"]] = _Macro(body, count, found["default"])
        parts += [text[place : found.start()], blank(text[found.start() : end])]
        place = end
    text = "".join(parts) + text[place:]
    return _Expander(macros, origin).expand(text, 0) if macros else text


class _Expander:
    def __init__(self, macros: dict[str, _Macro], origin: Origin) -> None:
        self._macros, self._origin = macros, origin
        self._uses = self._written = 0

    def expand(self, text: str, depth: int) -> str:
        if depth > _DEEPEST:
            raise too_large("the depth of macros within macros", _DEEPEST, self._origin)
        parts, place, search = [], 0, 0
        while command := _COMMAND.search(text, search):
            search = command.end()
            if command[1] in self._macros:
                body, search = self._applied(self._macros[command[1]], text, search)
                lost = text.count("\n", command.start(), search)
                parts += [text[place : command.start()], self.expand(body, depth + 1), "\n" * lost]
                place = search
        return _joined([*parts, text[place:]])

    def _applied(self, macro: _Macro, text: str, place: int) -> tuple[str, int]:
        given = []
        if macro.default is not None:
            option = _OPTION.match(text, place)
            given.append(option[1] if option else macro.default)
            place = option.end() if option else place
        while len(given) < macro.count:
            value, place = argument(text, place)
            given.append(value.replace("\n", " "))
        pieces = re.split(r"#([1-9])", macro.body)
        pieces[1::2] = [given[int(n) - 1] if int(n) <= len(given) else "" for n in pieces[1::2]]
        self._uses, self._written = self._uses + 1, self._written + sum(map(len, pieces))
        if self._uses > MOST_MACRO_EXPANSIONS:
            raise too_large("the number of macro expansions", MOST_MACRO_EXPANSIONS, self._origin)
        if self._written > LARGEST_FILE:
            raise too_large("the text that macros expand to", LARGEST_FILE, self._origin)
        return _joined(pieces), place


def _joined(parts: list[str]) -> str:
    """\\beta and S must not become \\betaS."""
    kept = [part for part in parts if part]
    gaps = (
        " " if after[0].isalpha() and re.search(r"\\[A-Za-z]+$", before[-40:]) else ""
        for before, after in zip(kept, [*kept[1:], " "], strict=False)
    )
    return "".join(part + gap for part, gap in zip(kept, gaps, strict=True))
