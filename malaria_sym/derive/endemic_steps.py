"""The endemic equilibria, in words and equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy
from sympy import Basic, Expr, Symbol

from ..algebra.elimination import ZERO
from ..algebra.named import Named, Where
from ..algebra.prose import Text, listed, say
from .characteristic import polynomial
from .endemic import Endemic
from .endemic_stability import EndemicStability
from .equilibria import EndemicPoint
from .families import Family, endemic_value
from .record import R0, Condition, Equation, Step, Table, defining, rounded, where_step
from .stability_steps import ABOVE_ONE, BELOW_ONE, eigenvalue_step, judged

_MOST_STATES_SHOWN = 12
_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight")


class _Names:
    """Defines each name where it is first used."""

    def __init__(self, result: Endemic) -> None:
        self._where = result.where
        self._shown = {
            entry.symbol for entry in result.inherited if not entry.symbol.name.startswith("Rcal_")
        }
        self._shown.add(R0)

    def define(self, *formulas: Basic, headline: bool = False) -> Iterator[Step]:
        fresh = Where(e for e in self._where.needed_by(*formulas) if e.symbol not in self._shown)
        self._shown.update(entry.symbol for entry in fresh)
        yield from where_step(fresh, headline)


def narrate(result: Endemic) -> Iterator[Step]:
    if result.tallies:
        yield Step(say("No rate depends on {}, which is set aside.", listed(result.tallies)))
    names = _Names(result)
    for count, family in enumerate(result.families):
        yield from _family(family, result, names)
        if count == 0 and result.stability:
            yield from _stability(result.stability, names)
    if result.left_out:
        which = "Further formulas" if result.families else "Formulas for the endemic equilibria"
        yield Step(say("{} are left out: {}.", which, result.left_out), headline=True)
    elif not result.families:
        text = "The equations have no solution with infection present and no compartment negative."
        yield Step(say(text), headline=True)
        return
    if result.points is not None:
        yield from _points(result.points, result)


def _starred(formulas: Mapping[Symbol, Expr]) -> tuple[Equation, ...]:
    pairs = ((endemic_value(state), formula) for state, formula in formulas.items())
    return tuple(Equation(name, formula) for name, formula in pairs if name != formula)


def _family(family: Family, result: Endemic, names: _Names) -> Iterator[Step]:
    absent = result.absent(family)
    subject = (
        say("equilibrium without {}", listed(absent)) if absent else say("endemic equilibrium")
    )
    if family.forces:
        stars = {state: endemic_value(state) for state in result.states}
        forces = (Named(f.symbol, f.formula.xreplace(stars)) for f in family.forces)
        plural = "s" if family.forces[1:] else ""
        yield Step(
            say("At an {}, write the force{} of infection as", subject, plural), defining(forces)
        )
    yield Step(
        say("Setting every rate to zero and solving in terms of {} gives", family.unknown),
        _starred(family.states),
    )
    yield from names.define(*family.states.values())
    equation = Equation(polynomial(family.coefficients, family.unknown), ZERO)
    brief = family.degree == 1
    text = say("One equation is left. At an {}, {} is a positive root of", subject, family.unknown)
    yield Step(text, (equation,), headline=not brief)
    yield from names.define(*family.coefficients, headline=not brief)
    if family.closed_form:
        yield Step(say("The {} is", subject), _starred(family.closed_form), headline=True)
        yield from names.define(*family.closed_form.values(), headline=True)
        yield _existence(family)
        return
    if family.roots:
        roots = tuple(Equation(family.unknown, root) for root in family.roots)
        yield Step(say("Its roots are"), roots)
    yield from _count(family)


def _existence(family: Family) -> Step:
    if family.unique_above_threshold:
        return Step(
            say("It exists, with every value positive, exactly when {}.", ABOVE_ONE), headline=True
        )
    if not family.exists:
        return Step(say("It exists for all admissible values."), headline=True)
    conditions = tuple(Condition(positive).equation for positive in family.exists)
    return Step(
        say("It exists, with every value positive, exactly when"), conditions, headline=True
    )


def _count(family: Family) -> Iterator[Step]:
    if family.above is not None and family.below is not None:
        above, below = (
            listed((_NUMBERS[n] for n in c), "or") for c in (family.above, family.below)
        )
        text = "By Descartes' rule of signs the number of positive roots is {} if {}, and {} if {}."
        yield Step(say(text, above, ABOVE_ONE, below, BELOW_ONE), headline=True)
    if family.degree == 2 and family.below == (0, 2) and family.above == (1,):
        conditions = (
            Equation(family.coefficients[1], ZERO, "<"),
            Equation(family.discriminant, ZERO, ">"),
        )
        yield Step(say("If {}, there are two exactly when", BELOW_ONE), conditions, headline=True)
        yield Step(say("The two meet in a fold where"), (Equation(family.discriminant, ZERO),))
    if family.admissible:
        yield Step(say("Each positive root gives one equilibrium, with every value positive."))
    else:
        yield Step(say("A root gives an equilibrium only if it makes every value above positive."))


def _stability(stability: EndemicStability, names: _Names) -> Iterator[Step]:
    product = sympy.Mul(*(factor.at(stability.variable) for factor in stability.factors))
    name = sympy.Function("chi")(stability.variable)
    yield Step(
        say("There the Jacobian has the characteristic polynomial"), (Equation(name, product),)
    )
    yield from names.define(product)
    if stability.tests:
        tests = tuple(Equation(test, ZERO, ">") for test in stability.tests)
        yield Step(
            say("By the Routh-Hurwitz criterion its roots have negative real parts exactly when"),
            tests,
        )
    else:
        text = (
            "The equilibrium equations make every Routh-Hurwitz condition hold, so the endemic "
            "equilibrium is locally asymptotically stable wherever it exists."
        )
        yield Step(say(text), headline=True)


def _points(points: tuple[EndemicPoint, ...], result: Endemic) -> Iterator[Step]:
    count = len(points)
    number = "no" if not count else _NUMBERS[count] if count < len(_NUMBERS) else str(count)
    found = f"{number} {'equilibria' if count > 1 else 'equilibrium'} with infection"
    if result.doubt:
        text = say(
            "At the given values a numerical search finds {}. It is not proved that there is "
            "no other, because {}.",
            found,
            result.doubt,
        )
    else:
        text = say(
            "At the given values there {} {}; exact elimination shows that there is no other.",
            "are" if count > 1 else "is",
            found,
        )
        text = (
            text if count else say("At the given values there is {}, by exact elimination.", found)
        )
    yield Step(text, table=_table(points, result) if points else None, headline=True)
    for place, point in enumerate(points, 1):
        if point.spectrum:
            yield Step(say("As for point {}, {}", place, judged(point.spectrum)))
            yield eigenvalue_step(point.spectrum)


def _table(points: tuple[EndemicPoint, ...], result: Endemic) -> Table:
    states = result.states
    shown = states if len(states) <= _MOST_STATES_SHOWN else states[: _MOST_STATES_SHOWN - 1]
    rows: list[tuple[Text, ...]] = [
        (say("{}", s), *(say("{}", rounded(p.values[s])) for p in points)) for s in shown
    ]
    if len(shown) < len(states):
        rows.append((say("{} more", len(states) - len(shown)), *(say("...") for _ in points)))
    verdicts = (say(p.spectrum.verdict if p.spectrum else "undecided") for p in points)
    header = (say("compartment"), *(say("point {}", n) for n in range(1, len(points) + 1)))
    return Table(header, (*rows, (say("stability"), *verdicts)))
