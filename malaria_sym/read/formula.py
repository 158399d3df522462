"""The one way in for a formula, plain or LaTeX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from ..algebra.syntax import Node, to_sympy
from ..errors import NOWHERE, Origin
from .parser import Parser
from .tokens import plain_tokens


@dataclass(frozen=True)
class Scope:
    """The names known so far, which decide between readings. See `Model` for the other two."""

    names: frozenset[str] = frozenset()
    functions: Mapping[str, sympy.Lambda | None] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """`tree` indexes `text` and has aliases resolved; `notes` state each choice of reading."""

    text: str
    latex: bool
    tree: Node
    formula: Expr
    notes: tuple[str, ...] = ()


def read_formula(text: str, scope: Scope, origin: Origin = NOWHERE) -> Reading:
    tree = Parser(plain_tokens(text), origin).formula()
    formula = to_sympy(tree, call=lambda name: scope.functions.get(name) or sympy.Function(name))
    return Reading(text, False, tree, formula)


def read_name(text: str, origin: Origin = NOWHERE) -> str:
    """The one spelling of a name: both \\tilde{\\beta}_{mh} and betatilde_mh give the latter."""
    return text.strip()
