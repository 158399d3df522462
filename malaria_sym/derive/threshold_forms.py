"""Rewrites formulas in the parameters with R0 and with the names that its derivation gave out."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from ..algebra.budget import OverBudget
from ..algebra.domain import Domain
from ..algebra.named import Named, Namer, Where, size
from ..algebra.prose import listed, say
from ..algebra.rational import Field, Polynomial, coefficients
from ..algebra.spectral import Radius
from ..model.model import Model
from .disease_free import DiseaseFree
from .record import R0
from .reproduction import Reproduction

_LARGEST_R0 = 400
_MOST_NAMES_TRIED = 24


@dataclass(frozen=True)
class _Threshold:
    """`margin`, rational in the parameters, equals `shown`, which has the factor 1 - `power`."""

    power: Expr
    margin: Expr
    shown: Expr


def transmission_parameters(model: Model, r0: Reproduction) -> list[Symbol]:
    """The parameters of new infections that V and the DFE are free of, the likeliest first."""
    uses = [model.where.leaves(role.flow.rate) for role in r0.split.roles if role.new]
    entries = [entry for row in r0.split.transitions.values() for entry in row.values()]
    rates = [rate for system in r0.dfe.implicit for rate in system.rates]
    elsewhere = r0.where.leaves(*entries, *r0.dfe.point.values(), *rates)
    counts = {p.symbol: sum(p.symbol in used for used in uses) for p in model.parameters}
    return sorted(
        (symbol for symbol, count in counts.items() if count and symbol not in elsewhere),
        key=lambda s: (not s.name.startswith("beta"), s in r0.domain.ranges, -counts[s]),
    )


class ThresholdForms:
    """`namer` holds R0's names and R0 itself, and takes whatever else a derivation names.

    `numbers` maps each block of K that has a closed form to its reproduction number's symbol.
    With no R0, formulas are merely factored.
    """

    def __init__(self, model: Model, r0: Reproduction | None, domain: Domain, dfe: DiseaseFree | None) -> None:
        earlier = r0 or dfe
        conditions = [condition.positive for condition in earlier.conditions] if earlier else []
        constants = (entry for entry in model.where if entry.symbol not in model.varying)
        self.namer = Namer(r0.taken if r0 else model.names, Where(constants) | (earlier.where if earlier else ()))
        self.domain = domain.given(conditions, self.namer)
        self.numbers: dict[Radius, Symbol] = {}
        self._thresholds: list[_Threshold] = []
        self._sums: list[Named] = []
        self._transmission = transmission_parameters(model, r0) if r0 else []
        if r0 is None:
            return
        for entry in list(r0.where)[:_MOST_NAMES_TRIED]:
            if entry.formula.is_Add and not entry.formula.free_symbols & model.varying:
                with contextlib.suppress(OverBudget):
                    self._sums.append(Named(entry.symbol, r0.where.expand(entry.formula, 12)))
        for count, block in enumerate(r0.blocks, 1):
            if block.formula is None:
                continue
            meaning = say("the reproduction number of {}", listed(block.keys))
            name, text = (f"Rcal_{count}", meaning) if r0.blocks[1:] else (R0.name, ())
            self.numbers[block] = self.namer.define(name, block.formula, text)
            with contextlib.suppress(OverBudget):
                self._add_threshold(block, self.numbers[block] ** block.power)

    def _add_threshold(self, block: Radius, power: Expr) -> None:
        powered = self.namer.expand(block.powered, _LARGEST_R0)
        if block.core.rows == 2 and not all(v.is_Symbol for v in Field([powered]).variables):
            # det(I - core) is rational, and is the product of 1 - x over both eigenvalues.
            a, b, c, d = block.core
            margin = self.namer.expand((1 - a) * (1 - d) - b * c, _LARGEST_R0)
            if self.domain.sign(b * c - a * d) == 1:
                self._thresholds.append(_Threshold(power, margin, (1 - power) * (1 + power - a - d)))
        else:
            self._thresholds.append(_Threshold(power, 1 - powered, 1 - power))

    def side(self, above: bool) -> Domain | None:
        """The domain where R0 > 1, or R0 < 1; None unless one rational formula decides that."""
        if len(self._thresholds) != 1 or self._thresholds[0].power.free_symbols != {R0}:
            return None
        threshold = self._thresholds[0]
        turn = -1 if above else 1
        return self.domain.given([turn * threshold.margin])

    def written(self, formula: Expr) -> Expr:
        """A formula in the parameters alone, factored and as short as the names make it."""
        field = Field([formula])
        for threshold in self._thresholds:
            both = Field([formula, threshold.margin])
            top, margin = both.fraction(formula)[0], both.fraction(threshold.margin)[0]
            if len(margin) > 1 and not top.is_zero() and divmod(top, margin)[1].is_zero():
                rest = self.written(formula / threshold.margin)
                if rest.could_extract_minus_sign():
                    return -rest * threshold.shown.xreplace({1 - threshold.power: threshold.power - 1})
                return rest * threshold.shown
        number, factors = field.factors(formula)
        parts = []
        for factor, power in factors:
            part = field.formula(factor)
            sign = self.domain.sign(part) if part.is_Add else 1
            if sign == -1:
                part, number = -part, number * (-1) ** abs(power)
            short = self._with_names(part)
            parts.append((short if sign else min(short, *self._with_r0(part), short, key=size)) ** power)
        return sympy.Mul(number, *parts)

    def _with_r0(self, polynomial: Expr) -> list[Expr]:
        """Forms a + b*R0, got by solving R0's formula for a transmission parameter."""
        forms = []
        for threshold in (t for t in self._thresholds if t.shown == 1 - t.power):
            for parameter in self._transmission[:3]:
                scale = Field([threshold.margin])
                rest = (1 - threshold.margin) / parameter
                terms = coefficients(polynomial, parameter)
                if not terms or set(terms) != {0, 1} or parameter not in scale.variables:
                    continue
                if not self.domain.factor(rest).has(parameter):
                    constant, slope = map(self._named_factors, (terms[0], terms[1] / rest))
                    forms.append(constant + slope * threshold.power)
        return forms

    def _named_factors(self, formula: Expr) -> Expr:
        powers = (f.as_base_exp() for f in sympy.Mul.make_args(self.domain.factor(formula)))
        return sympy.Mul(*(self._with_names(base) ** exponent for base, exponent in powers))

    def _with_names(self, polynomial: Expr) -> Expr:
        """The polynomial with k_1 for gamma + mu, and so on, wherever that leaves fewer terms."""
        if not polynomial.is_Add:
            return polynomial
        sums = [n for n in self._sums if n.formula.free_symbols <= polynomial.free_symbols]
        field = Field([polynomial, *(n.symbol for n in sums), *(n.formula for n in sums)])
        best, bottom = field.fraction(polynomial)
        for named in sums:
            total, below = field.fraction(named.formula)
            name = field.fraction(named.symbol)[0]
            trials = []
            for term in (t for t in named.formula.args if t.is_Symbol and below.is_one()):
                images, place = list(field.ring.gens()), field.variables.index(term)
                if total.derivative(place).is_one():
                    images[place] += name - total
                    trials.append(best.compose(*images))
            if below.is_one():
                quotient, remainder = divmod(best, total)
                trials.append(quotient * name + remainder)
            best = min([best, *trials], key=lambda p: (_mixed(p) and not _mixed(best), len(p)))
        return _nested(field, best) / field.formula(bottom)


def _mixed(polynomial: Polynomial) -> bool:
    return len({coefficient > 0 for coefficient in polynomial.coeffs()}) > 1


def _nested(field: Field, polynomial: Polynomial) -> Expr:
    """The polynomial with its commonest variable taken out of the terms that have it, and so on."""
    monomials = polynomial.monoms()
    counts = [sum(map(bool, column)) for column in zip(*monomials, strict=True)]
    if len(monomials) < 3 or max(counts) < 2:
        return field.formula(polynomial)
    _, rest = divmod(polynomial, field.ring.gen(counts.index(max(counts))))
    number, factors = (polynomial - rest).factor()
    product = sympy.Mul(
        field.formula(field.one * number), *(_nested(field, f) ** int(p) for f, p in factors)
    )
    return product + _nested(field, rest)
