"""What a paper prints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from sympy import Expr, Symbol

from ..algebra.named import Named, Where
from ..algebra.syntax import Node
from ..errors import NOWHERE, Origin


class Printed(Protocol):
    """A formula as it was written. `rival` is its other reading, if it has two."""

    @property
    def text(self) -> str: ...
    @property
    def latex(self) -> bool: ...
    @property
    def tree(self) -> Node: ...
    @property
    def formula(self) -> Expr: ...
    @property
    def rival(self) -> Expr | None: ...


@dataclass(frozen=True)
class Figure:
    """A printed number, which stands for anything within `tolerance` of it in each part."""

    text: str
    value: Expr
    tolerance: Expr


@dataclass(frozen=True)
class Claim:
    """`formulas` and `figures` are keyed by what each is about: a state, a place in a matrix.

    `at` fixes parameters for this claim alone, and `options` holds the keys of its kind.
    """

    id: str
    kind: str
    formulas: Mapping[Any, Printed] = field(default_factory=dict)
    figures: Mapping[Any, Figure] = field(default_factory=dict)
    abbreviations: Mapping[Symbol, Printed] = field(default_factory=dict)
    at: Mapping[Symbol, Expr] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""
    description: str = ""
    variant: str | None = None
    expect: str | None = None
    origin: Origin = NOWHERE
    # Found in a document among others, which a name that it lacks must not keep unchecked.
    one_of_many: bool = False

    @cached_property
    def where(self) -> Where:
        """The abbreviations as named forms."""
        return Where(Named(name, x.formula) for name, x in self.abbreviations.items())
