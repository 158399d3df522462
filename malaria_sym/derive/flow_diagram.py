"""What the compartment diagram shows: populations, flows, and who drives each infection."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Symbol

from ..algebra.prose import Text, say
from ..errors import InputError, Origin
from ..model.model import Model
from ..model.support import can_flow
from .infected import split

if TYPE_CHECKING:
    from .analysis import Analysis

MOST_DRAWN = 120
# More dashed lines than this would hide the flows.
_MOST_DRIVERS = 24


@dataclass(frozen=True)
class Arrow:
    """All the flows between two ends. `drivers` are the compartments that infect through it."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr
    drivers: tuple[Symbol, ...]


@dataclass(frozen=True)
class FlowDiagram:
    title: str
    caption: Text
    populations: tuple[tuple[Symbol, ...], ...]
    infected: frozenset[Symbol]
    arrows: tuple[Arrow, ...]


def flow_diagram(analysis: Analysis) -> FlowDiagram:
    model = analysis.model
    if len(model.states) > MOST_DRAWN:
        cause = f"a diagram of more than {MOST_DRAWN} compartments could not be read"
        raise InputError("too-large", cause, Origin(model.origin.file))
    infected: tuple[Symbol, ...] = ()
    infections = set()
    with contextlib.suppress(InputError):  # a model with no infection still has a diagram
        infected = analysis.infected
        infections = {role.flow for role in split(model, infected) if role.new}
    rates: dict[tuple[Symbol | None, Symbol | None], list[Expr]] = {}
    drivers: dict[tuple[Symbol | None, Symbol | None], list[Symbol]] = {}
    for flow in model.flows:
        ends = (flow.source, flow.target)
        rates.setdefault(ends, []).append(flow.rate)
        if flow in infections:
            drivers.setdefault(ends, []).extend(_drivers(model, flow.rate, infected))
    if sum(map(len, drivers.values())) > _MOST_DRIVERS:
        drivers = {}
    arrows = tuple(
        Arrow(*ends, _total(parts), tuple(dict.fromkeys(drivers.get(ends, ()))))
        for ends, parts in rates.items()
    )
    caption = say("The compartments, with each flow labelled by its whole flux.")
    if drivers:
        caption = say(
            "{} Infected compartments are shaded, and dashed lines lead from them to the "
            "infections that they cause.",
            caption,
        )
    return FlowDiagram("Compartments", caption, model.populations, frozenset(infected), arrows)


def _drivers(model: Model, rate: Expr, infected: tuple[Symbol, ...]) -> list[Symbol]:
    """Those that alone keep the flow going, which leaves out those that only count in a total."""

    def drives(state: Symbol) -> bool:
        return can_flow(model, rate, lambda other: other == state or other not in infected)

    used = model.where.leaves(rate)
    return [state for state in infected if state in used and drives(state)]


def _total(rates: list[Expr]) -> Expr:
    return sympy.factor_terms(sympy.Add(*rates)) if rates[1:] else rates[0]
