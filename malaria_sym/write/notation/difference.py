"""The part of a printed formula that is at fault, flagged so that it can be set in colour."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy
from sympy import Basic

from ...algebra.display import Flagged
from ...algebra.named import size

if TYPE_CHECKING:
    from ...verify.verdict import Pair

_FEW = 4


def flagged(pair: Pair, mended: Iterable[Basic]) -> Pair:
    """Against the derived form or a `mended` printed one, whichever leaves least to flag."""
    references = [x for x in (*mended, pair.derived) if x is not None]
    if pair.agrees or not references:
        return pair
    forms = (_against(pair.printed, reference) for reference in references)
    best = min(forms, key=lambda form: _flags(form) or float("inf"))
    # Between forms that have little in common, what they happen to share means nothing.
    is_local = _flags(best) <= max(_FEW, size(best) / 3)
    return replace(pair, printed=best) if is_local else pair


def _flags(formula: Basic) -> int:
    return sum(isinstance(part, Flagged) for part in sympy.preorder_traversal(formula))


def _against(formula: Basic, reference: Basic) -> Basic:
    """What the two share is set aside, and a part is compared with the one most like it."""
    if formula == reference:
        return formula
    if not (formula.is_Add or formula.is_Mul or formula.is_Pow) or formula.func != reference.func:
        return formula.xreplace(
            {symbol: Flagged(symbol.name) for symbol in formula.atoms(sympy.Symbol)}
        )
    others = [part for part in reference.args if part not in formula.args] or [sympy.S.NaN]
    parts = (
        part if part in reference.args else min((_against(part, x) for x in others), key=_flags)
        for part in formula.args
    )
    return formula.func(*parts, evaluate=False)
