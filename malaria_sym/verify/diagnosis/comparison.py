"""A printed formula beside the derived one: screened at a few points, then proved."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import islice

import sympy
from sympy import Expr

from ...algebra.balls import Evaluator, sample_points
from ...algebra.budget import OverBudget
from ...algebra.domain import Domain
from ...algebra.rational import is_root, is_zero
from .sheet import agree, ball

_POINTS = 6
_LARGEST_WRITTEN = 1500


def same(first: Expr, second: Expr, domain: Domain) -> bool:
    """Whether the two are proved to be equal throughout the domain."""
    try:
        first, second = domain.where.expand(first), domain.where.expand(second)
        if is_zero(first - second) or is_zero(tidy_roots(first - second, domain)):
            return True
        first, second, power = unrooted(first, second, domain)
        return power > 1 and is_zero(first - second)
    except (OverBudget, ZeroDivisionError):
        return False


def tidy_roots(formula: Expr, domain: Domain) -> Expr:
    """What is under each root factored, since equal roots cancel only if written alike."""
    return formula.replace(
        lambda part: is_root(part) and not part.exp.is_Integer,
        lambda root: domain.factor(root.base) ** root.exp,
    )


def raised(formula: Expr, power: int | Expr) -> Expr:
    """A positive formula to a power, factor by factor, so that its roots go."""
    factors = (factor.as_base_exp() for factor in sympy.Mul.make_args(formula))
    return sympy.Mul(*(base ** (exponent * power) for base, exponent in factors))


def root_order(*formulas: Expr) -> int:
    """The least power that frees the formulas' factors of their roots."""
    factors = (factor for formula in formulas for factor in sympy.Mul.make_args(formula))
    return int(sympy.ilcm(1, 1, *(factor.exp.q for factor in factors if is_root(factor))))


def unrooted(first: Expr, second: Expr, domain: Domain) -> tuple[Expr, Expr, int]:
    """Both to the power that frees them of roots, if they are positive, and that power."""
    power = root_order(first, second)
    if power > 1 and domain.sign(first) == domain.sign(second) == 1:
        return raised(first, power), raised(second, power), power
    return first, second, 1


def evaluators(domain: Domain, formulas: Iterable[Expr], count: int = _POINTS) -> list[Evaluator]:
    points = islice(sample_points(domain, formulas), count)
    return [Evaluator(point, domain.where) for point in points]


class Comparison:
    """`values` evaluate at admissible points, those where the two formulas differ first.

    `familiar` are the names in the printed formula and in `others`, which a repair may use.
    """

    def __init__(
        self, printed: Expr, derived: Expr, domain: Domain, others: Iterable[Expr] = ()
    ) -> None:
        self.printed, self.derived, self.domain = printed, derived, domain
        others = list(others)
        self.familiar = printed.free_symbols.union(*(other.free_symbols for other in others))
        self.values = sorted(
            evaluators(domain, [printed, derived, *others]),
            key=lambda value: agree(ball(value, printed), ball(value, derived)),
        )

    def holds(self, first: Expr, second: Expr) -> bool:
        """Whether two formulas over the same names are proved equal."""
        return all(
            agree(ball(value, first), ball(value, second)) for value in self.values
        ) and same(first, second, self.domain)

    @cached_property
    def powers(self) -> tuple[Expr, Expr, int]:
        """Printed and derived over the parameters alone and free of roots, and the power taken."""
        sides = (self.printed, self.derived)
        printed, derived = (self.domain.where.expand(side, _LARGEST_WRITTEN) for side in sides)
        return unrooted(printed, derived, self.domain)

    @cached_property
    def gap(self) -> Expr:
        """The difference of `powers`, factored; it has the sign of printed less derived."""
        printed, derived, _ = self.powers
        return self.domain.factor(printed - derived)
