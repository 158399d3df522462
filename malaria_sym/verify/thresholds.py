"""Claims about the value of a parameter at which R0 is one, and about sensitivity."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from ..algebra.balls import MissingValue, exact, sample_points
from ..algebra.domain import Domain
from ..algebra.elimination import ZERO
from ..algebra.named import Where
from ..algebra.prose import say
from ..derive.record import R0, rounded
from .case import Case
from .diagnosis import Finding, diagnose_formula
from .figures import NO_VALUES, judge_figure
from .identity import Judgement, compare
from .verdict import Pair, Verdict

_STEPS = 200


def check_threshold(case: Case) -> Verdict:
    varied: tuple[Symbol, ...] = case.claim.options["vary"]
    subject = varied[0]
    if case.claim.formulas:
        return _in_symbols(case, varied, subject)
    (figure,) = case.claim.figures.values()
    r0_at = _along(case, varied)
    low, high = (float(bound) for bound in case.base.domain.range(varied[0]))
    centre, width = float(figure.value), float(figure.tolerance)
    scale = abs(centre) or 1.0
    grid = {centre + sign * scale * 1.1**k for sign in (-1, 1) for k in range(-80, 80)}
    grid |= {centre - width, centre + width, *(centre * 0.8**k for k in range(60))}
    grid |= {high - (high - centre) * 0.5**k for k in range(30)} if high < float("inf") else set()
    samples = [(x, r0_at(x)) for x in sorted(grid) if low <= x <= high]
    brackets = [
        (a, b)
        for (a, left), (b, right) in itertools.pairwise(samples)
        if left is not None and right is not None and (left - 1) * (right - 1) <= 0
    ]
    there = r0_at(centre)
    if there is None:
        return case.undecided(NO_VALUES)
    values = case.numerical.model.values | dict.fromkeys(varied, figure.value)
    if not brackets:
        words = say("There {} is {}, and it does not cross one nearby.", R0, rounded(there))
        return Verdict(case.claim, "refuted", "numeric", words, witness=values)
    from scipy.optimize import brentq

    nearest = min(brackets, key=lambda bracket: abs(sum(bracket) / 2 - centre))
    critical = brentq(lambda x: (r0_at(x) or 0) - 1, *nearest, xtol=1e-14 * scale, maxiter=_STEPS)
    return case.verdict([judge_figure(subject, figure, critical, values)], Where())


def _along(case: Case, varied: tuple[Symbol, ...]) -> Callable[[float], float | None]:
    """R0 as the varied parameters move together.

    With a growth rate, that sets the level of R0 at the claim's `at`, and the model its change.
    Parameters without values must then cancel, which two seeded choices of them check.
    """
    analysis, rate = case.numerical, case.claim.options.get("growth_rate")
    r0, values = analysis.r0, analysis.r0.dfe.parameter_values
    if rate is None:
        return lambda x: r0.at(values | dict.fromkeys(varied, sympy.Rational(x)))
    level = analysis.growth.at(rate)
    entries = [entry for block in r0.blocks for entry in block.core]
    fills = [point | values for point in itertools.islice(sample_points(r0.domain, entries), 2)]
    bases = [r0.at(fill) for fill in fills]

    def scaled(x: float) -> float | None:
        moved = [r0.at(fill | dict.fromkeys(varied, sympy.Rational(x))) for fill in fills]
        ratios = [m / b for m, b in zip(moved, bases, strict=True) if m is not None and b]
        if level is None or len(ratios) < 2 or abs(ratios[0] - ratios[1]) > 1e-10 * ratios[0]:
            return None
        return level * ratios[0]

    return scaled


def _in_symbols(case: Case, varied: tuple[Symbol, ...], subject: sympy.Basic) -> Verdict:
    r0, setting = case.analysis.r0, case.setting_at_rest()
    if r0.powered is None:
        return case.undecided("{} has no closed form to put the formula into.", R0)
    (printed,) = case.claim.formulas.values()
    critical = setting.domain.where.expand(case.meaning(printed.formula, case.at_rest))
    if critical.has(*varied):
        return case.undecided("The formula contains the parameter that it gives.")
    low, high = setting.domain.range(varied[0])
    change = dict.fromkeys(varied, critical)
    conditions = [setting.domain.where.expand(p).xreplace(change) for p in setting.domain.positives]
    conditions += [
        gap
        for gap in (critical - low, high - critical)
        if gap.is_finite is not False and not gap.has(sympy.oo)
    ]
    domain = Domain(setting.domain.ranges, conditions, setting.domain.where)
    there = setting.domain.where.expand(r0.powered).xreplace(change)
    found = compare(there, sympy.S.One, replace(setting, domain=domain))
    words = {
        "confirmed": "At this value {} is exactly one.",
        "refuted": "At this value {} is not one.",
    }
    if found.verdict in words:
        found = Judgement(found.verdict, found.basis, say(words[found.verdict], R0), found.witness)
    return case.verdict([(Pair(subject, printed.formula, None), found)], Where())


def check_sensitivity(case: Case) -> Verdict:
    """Normalised indices of R0, as numbers or as formulas."""
    claim, parts = case.claim, []
    diagnosis: tuple[Finding, ...] = ()
    for parameter, figure in claim.figures.items():
        index = _index(case, parameter)
        if index is None:
            return case.undecided(NO_VALUES)
        parts.append(judge_figure(_upsilon(parameter), figure, index, case.numerical.model.values))
    for parameter, printed in claim.formulas.items():
        r0, setting = case.analysis.r0, case.setting_at_rest()
        if r0.powered is None or r0.dfe.implicit or r0.powered.has(sympy.Max):
            return case.undecided("{} has no single closed form to differentiate.", R0)
        powered = r0.where.expand(r0.powered)
        derived = setting.domain.factor(parameter * powered.diff(parameter) / powered / r0.power)
        judgement = case.judge(printed, derived, case.at_rest, setting)
        if judgement.verdict == "refuted" and not diagnosis:
            diagnosis = diagnose_formula(
                case.written(printed, case.at_rest), derived, setting.domain, case.analysis
            )
        parts.append((Pair(_upsilon(parameter), printed.formula, derived), judgement))
    return case.verdict(parts, Where(), diagnosis)


def _upsilon(parameter: Symbol) -> Expr:
    return sympy.Function("Upsilon")(parameter)


def _index(case: Case, parameter: Symbol) -> float | None:
    """By a central difference, in enough digits for its error not to matter."""
    r0, step = case.numerical.r0, sympy.Rational(1, 10**15)
    values = r0.dfe.parameter_values
    if not r0.value or values.get(parameter, ZERO) == 0:
        return None
    try:
        low, high = (
            exact(r0.ball(values | {parameter: values[parameter] * (1 + s * step)}))
            for s in (-1, 1)
        )
    except MissingValue:
        return None
    return float((high - low) / (2 * step)) / r0.value
