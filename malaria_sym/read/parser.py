"""Tokens to a syntax tree. Nothing that a user wrote is ever executed."""

from __future__ import annotations

from ..algebra.syntax import Node
from ..errors import InputError, Origin
from .tokens import Token


class Parser:
    def __init__(self, tokens: list[Token], origin: Origin) -> None:
        self._tokens, self._place, self._origin = tokens, 0, origin

    def formula(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    @property
    def _next(self) -> Token:
        return self._tokens[self._place]

    def _take(self, *signs: str) -> Token | None:
        if self._next.kind == "sign" and self._next.text in signs:
            self._place += 1
            return self._tokens[self._place - 1]
        return None

    def _unexpected(self) -> InputError:
        what = (
            "it ends too soon" if self._next.kind == "end" else f"{self._next.text} is unexpected"
        )
        return InputError("bad-formula", f"cannot read the formula: {what}", self._origin)

    def _sum(self) -> Node:
        terms = [self._signed()]
        while self._next.text in ("+", "-"):
            terms.append(self._signed())
        return (
            terms[0]
            if len(terms) == 1
            else Node("add", "", tuple(terms), terms[0].start, terms[-1].end)
        )

    def _signed(self) -> Node:
        sign = self._take("+", "-")
        term = self._product()
        return Node("neg", "", (term,), sign.start, term.end) if sign and sign.text == "-" else term

    def _product(self) -> Node:
        factors = [self._power()]
        while sign := self._take("*", "/"):
            right = self._power()
            if sign.text == "*":
                factors.append(right)
            else:
                factors = [Node("div", "", (_joined(factors), right), factors[0].start, right.end)]
        return _joined(factors)

    def _power(self) -> Node:
        if sign := self._take("-"):
            operand = self._power()
            return Node("neg", "", (operand,), sign.start, operand.end)
        base = self._atom()
        if self._take("^"):
            exponent = self._power()
            return Node("pow", "", (base, exponent), base.start, exponent.end)
        return base

    def _atom(self) -> Node:
        token = self._next
        if self._take("("):
            return Node("group", "", (self._sum(),), token.start, self._close())
        if token.kind not in ("number", "name"):
            raise self._unexpected()
        self._place += 1
        if token.kind == "name" and self._take("("):
            arguments = [self._sum()]
            while self._take(","):
                arguments.append(self._sum())
            return Node("call", token.text, tuple(arguments), token.start, self._close())
        return Node(
            "name" if token.kind == "name" else "number", token.text, (), token.start, token.end
        )

    def _close(self) -> int:
        if bracket := self._take(")"):
            return bracket.end
        raise self._unexpected()


def _joined(factors: list[Node]) -> Node:
    if len(factors) == 1:
        return factors[0]
    return Node("mul", "", tuple(factors), factors[0].start, factors[-1].end)
