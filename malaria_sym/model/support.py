"""Which flows can run when only some compartments are occupied."""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from .model import Model


def can_flow(model: Model, rate: Expr, occupied: Callable[[Symbol], bool]) -> bool:
    """False if the rate is zero whenever the other compartments are empty."""

    def alive(formula: Expr) -> bool:
        if formula.is_Symbol:
            if formula not in model.varying:
                return True
            return (
                alive(model.where[formula].formula) if formula in model.where else occupied(formula)
            )
        if formula.is_Mul or isinstance(formula, sympy.Min):
            return all(map(alive, formula.args))
        if formula.is_Pow:
            return formula.exp.could_extract_minus_sign() or alive(formula.base)
        if formula.is_Atom or isinstance(formula, AppliedUndef):
            return formula != 0
        if formula.is_Add and not any(map(alive, formula.args)):
            return False
        if formula.is_Add and all(term.is_Symbol for term in formula.args):
            return True
        # Terms may cancel at zero, as in 1 - exp(-a*I).
        empty = (s for s in formula.free_symbols if s in model.varying and not alive(s))
        return formula.xreplace(dict.fromkeys(empty, sympy.S.Zero)) != 0

    return alive(rate)
