"""Plain formulas, cut into tokens."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S))"
)


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "other", "end"]
    text: str
    start: int
    end: int


def plain_tokens(text: str) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or "other"
        word = "^" if match[kind] == "**" else match[kind]
        tokens.append(Token(kind, word, *match.span(kind)))  # type: ignore[arg-type]
    return [*tokens, Token("end", "", len(text), len(text))]
