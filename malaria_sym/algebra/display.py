"""Forms of a formula that have its value, and differ only in how they are shown."""

from __future__ import annotations

import sympy
from sympy import Expr, Symbol


class Variable(Symbol):
    """That of a polynomial: it follows its coefficient, and its powers fall from left to right."""


class Flagged(Symbol):
    """A symbol in the part of a formula that is at fault."""


class Approximately(sympy.Basic):
    """A quantity and its rounded value."""


class Numeral(sympy.Float):
    """A number as someone printed it, which keeps its trailing zeros."""

    __slots__ = ()


def in_powers_of(polynomial: Expr, variable: Symbol) -> Expr:
    return polynomial.xreplace({variable: Variable(variable.name)})


def without_minus(formula: Expr) -> Expr:
    """(b - a)/c for -(a - b)/c. A share such as 1 - p stays as it is."""
    coefficient, factors = formula.as_coeff_mul()
    for power in (1, -1) if coefficient < 0 else ():
        for factor in factors:
            base, exponent = factor.as_base_exp()
            signs = {term.could_extract_minus_sign() for term in sympy.Add.make_args(base)}
            if exponent == power and len(signs) == 2 and sympy.S.One not in base.args:
                others = (other for other in factors if other != factor)
                return sympy.Mul(-coefficient, (-base) ** power, *others)
    return formula
