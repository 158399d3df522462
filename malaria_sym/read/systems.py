"""The systems of ODEs among a document's equations, and the choice of one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from ..algebra.prose import listed, plain
from ..errors import InputError, Origin
from .left_sides import left_side
from .statements import Statement

System = list[Statement]
Uses = Callable[[Statement], set[str]]

_MOST_LISTED = 20


def states_of(system: System) -> list[str]:
    return [statement.left.name for statement in system]


def is_equation(statement: Statement, block: Sequence[Statement]) -> bool:
    """Not so dS/dt = dI/dt = 0, nor the definition of a primed parameter that others use."""
    if statement.left.kind != "rate" or not statement.sides or not statement.sides[0]:
        return False
    is_primed = statement.written.endswith(("'", "′"))
    used = is_primed and any(statement.written in side for other in block for side in other.sides)
    return not used and left_side(statement.sides[0]).kind != "rate"


def systems_in(equations: Sequence[Statement], uses: Uses) -> list[System]:
    """Displays are joined while their states differ and one needs the other's."""
    systems: list[System] = []
    for _, grouped in groupby(equations, lambda statement: statement.block):
        for part in _without_repeats(list(grouped)):
            if all(statement.sides[0] == "0" for statement in part):
                continue
            # A later equation may be what links two earlier ones.
            while systems and _belongs(part, systems[-1], uses):
                part = systems.pop() + part
            systems.append(part)
    distinct: dict[frozenset[tuple[str, str]], System] = {}
    for system in systems:
        key = frozenset((s.left.name, "".join(s.sides[0].split())) for s in system)
        distinct.setdefault(key, system)
    return list(distinct.values())


def _without_repeats(block: System) -> list[System]:
    parts: list[dict[str, Statement]] = [{}]
    for statement in block:
        if statement.left.name in parts[-1]:
            parts.append({})
        parts[-1][statement.left.name] = statement
    return [list(part.values()) for part in parts]


def _belongs(part: System, system: System, uses: Uses) -> bool:
    old, new = set(states_of(system)), set(states_of(part))
    if old & new:
        return False
    return any(uses(s) & new for s in system) or any(uses(s) & old for s in part)


def chosen(
    systems: list[System], number: int | None, uses: Uses, origin: Origin, notes: list[str]
) -> tuple[System, list[System]]:
    """The system asked for or the only one, with all that were on offer.

    An equation alone, or a part of a larger system, is not a rival to that system.
    """
    whole = [s for s in systems if not any(_is_part(s, other, uses) for other in systems)]
    offered = [system for system in whole if system[1:]] or whole
    if len(offered) < len(systems):
        lines = listed(dict.fromkeys(s[0].origin.line for s in systems if s not in offered))
        notes.append(
            f"the equations from line {plain(lines)} are no whole system, and are left out"
        )
    if number is None and len(offered) == 1:
        return offered[0], offered
    if number is not None and 1 <= number <= len(offered):
        return offered[number - 1], offered
    rows = [
        f"  {place}: line {system[0].origin.line}, {plain(listed(states_of(system)))}"
        for place, system in enumerate(offered[:_MOST_LISTED], 1)
    ]
    hint = "\n".join(["Choose one with --system N:", *rows])
    if number is None:
        raise InputError(
            "several-systems", f"there are {len(offered)} systems of equations", origin, hint
        )
    raise InputError("bad-option", f"there is no system {number}", origin, hint)


def _is_part(system: System, other: System, uses: Uses) -> bool:
    own, more = set(states_of(system)), set(states_of(other))
    return own < more and any(uses(statement) & (more - own) for statement in system)
