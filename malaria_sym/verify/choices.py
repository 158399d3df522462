"""Choices that the equations leave open, and that a paper may have made otherwise."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from ..algebra.budget import OverBudget
from ..algebra.prose import Text, listed, say
from ..derive.analysis import Analysis
from ..errors import InputError

_MOST_TRIED = 4


def other_choices(analysis: Analysis) -> Iterator[tuple[Text, Analysis]]:
    """The model under each other choice, after the words that say which and how to make it."""
    model, dfe = analysis.model, analysis.dfe
    for other in dfe.others[:_MOST_TRIED]:
        empty = [state for state, value in other.items() if value == 0]
        pins = {**model.disease_free, **{s: dfe.where.expand(x) for s, x in other.items()}}
        words = say(
            "at another disease-free state{}. To take that one, give it under [disease_free].",
            say(", without {}", listed(empty)) if empty else "",
        )
        yield words, Analysis(replace(model, disease_free=pins), analysis.budget)
    # Awareness that spreads by contact has the graph of a second strain.
    blocks = analysis.r0.blocks
    for block in blocks[:_MOST_TRIED] if blocks[1:] and not model.infected else ():
        kept = [state for state in dfe.infected if state not in block.keys]
        with contextlib.suppress(InputError, OverBudget):
            fewer = Analysis(model.with_infected(kept), analysis.budget)
            if all(fewer.dfe.point[state] != 0 for state in block.keys):
                how = "if {} is established and is no infection. If so, give --infected {}."
                yield say(how, listed(block.keys), ",".join(map(str, kept))), fewer
