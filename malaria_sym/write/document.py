"""What a report says, in no particular format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy

from ..algebra.prose import Text, listed, say
from ..derive.analysis import SECTIONS, TITLES
from ..derive.record import Equation, Result, Step, Table, defining, rounded
from ..model.model import Model
from .blocks import (
    EQUATION_LABEL,
    Block,
    Comparison,
    Document,
    Figure,
    Heading,
    Labelled,
    Link,
    Marked,
    Outcome,
)

if TYPE_CHECKING:
    from ..verify.finding import Mark
    from ..verify.verdict import Checked, Verdict

OUTCOMES = ("confirmed", "equivalent", "refuted", "undecided")
_BASES = {
    "proved": "by exact algebra",
    "sampled": "by sampling at high precision",
    "numeric": "numerically",
}
_MAIN_RESULTS = {
    "odes": "the equations",
    "dfe": "the disease-free equilibrium",
    "r0": "the basic reproduction number",
}
_MOST_LISTED = 60
_SHOWN_OF_MANY = 24
_LARGEST_SHORT_DENOMINATOR = 10_000


def account(result: Result) -> list[Step]:
    """Every step of one result."""
    return [step for step in result.steps() if not step.recap]


def summary_of(result: Result) -> list[Step]:
    steps = list(result.steps())
    return [step for step in steps if step.headline] or steps


def abridged(blocks: Iterable[Block]) -> tuple[Block, ...]:
    groups = (_shortened(block) if isinstance(block, Step) else [block] for block in blocks)
    return tuple(block for group in groups for block in group)


def _shortened(step: Step) -> Iterator[Step]:
    """A very long list gives its first lines, and says how many it leaves out."""
    count = len(step.table.rows if step.table else step.equations)
    if count <= _MOST_LISTED:
        yield step
        return
    kept = slice(_SHOWN_OF_MANY)
    if step.table:
        yield replace(step, table=replace(step.table, rows=step.table.rows[kept]))
    else:
        yield replace(step, equations=step.equations[kept])
    more = "The other {} lines are left out here; malaria-sym derive --full gives them all."
    yield Step(say(more, count - _SHOWN_OF_MANY), headline=step.headline)


def report(checked: Checked, fallback_title: str) -> Document:
    """The verdicts first, then the model, each derivation, the variants and each claim."""
    from ..derive.flow_diagram import FlowDiagram
    from ..derive.pictures import standard_pictures
    from ..verify.pictures import printed_r0

    study = checked.study
    blocks: list[Block] = [Step((study.description,), headline=True)] if study.description else []
    accounts = {section: account(checked.analysis().section(section)) for section in SECTIONS}
    blocks += _guide(accounts)
    if checked.verdicts:
        blocks += [Heading(1, ("Verdicts",), "verdicts"), *verdict_overview(checked)]
    blocks += [Heading(1, ("The model",), "model"), *model_steps(study.model)]
    pictures = standard_pictures(checked.analysis(), printed_r0(checked))
    blocks += [Figure(picture) for picture in pictures if isinstance(picture, FlowDiagram)]
    blocks += [Step(f.text, f.equations, headline=True) for f in checked.units]
    for section, steps in accounts.items():
        blocks += [Heading(1, (TITLES[section],), section), *steps]
    if charts := [Figure(picture) for picture in pictures if not isinstance(picture, FlowDiagram)]:
        blocks += [Heading(1, ("Figures",), "figures"), *charts]
    for count, name in enumerate(study.variants):
        blocks.append(Heading(1, say("Variant: {}", name), f"variant-{count}"))
        blocks += [Step((text,), headline=True) for text in [study.descriptions.get(name)] if text]
        analysis = checked.analysis(name)
        blocks += [
            step for part in ("odes", "dfe", "r0") for step in summary_of(analysis.section(part))
        ]
    if checked.verdicts:
        blocks.append(Heading(1, ("The claims, one by one",), "claims"))
    for count, verdict in enumerate(checked.verdicts):
        blocks.append(claim_heading(verdict, f"claim-{count}"))
        blocks += claim_blocks(verdict, study.variant(verdict.claim.variant))
    return Document(study.model.name or fallback_title, study.paper, abridged(blocks))


def _guide(accounts: dict[str, list[Step]]) -> Iterator[Step]:
    """A sentence that points to the main formulas, which it labels in `accounts`."""
    links = []
    for section, words in _MAIN_RESULTS.items():
        steps = accounts[section]
        for place, step in enumerate(steps):
            if step.headline and step.equations and step.equations[0].relation == "=":
                label = f"{EQUATION_LABEL}{section}"
                steps[place] = Labelled(step.text, step.equations, step.table, True, label=label)
                links.append((Link.to(label, words),))
                break
    if links:
        yield Step(say("The main results are {}.", listed(links)), headline=True)


def overview(studies: Sequence[tuple[str, Checked]]) -> Document:
    """One page on several reports, each given with the stem of its files."""
    rows: list[tuple[Text, ...]] = []
    details: list[Block] = []
    for stem, checked in studies:
        title = checked.study.model.name or stem
        counts: Counter[str] = Counter(verdict.verdict for verdict in checked.verdicts)
        value = getattr(checked.analysis().section("r0"), "value", None)
        number = ("none",) if value is None else (rounded(value, 4),)
        link = Link.to(stem, title, outside=True)
        rows.append(((link,), number, *((str(counts[word]),) for word in OUTCOMES)))
        if checked.verdicts:
            details.append(Heading(1, (title,)))
            details += [Step((checked.study.paper,), headline=True)] * bool(checked.study.paper)
            details += verdict_overview(checked, linked=False)
    header = (("Model",), (sympy.Symbol("Rcal_0"),), *((word.title(),) for word in OUTCOMES))
    opening = say("The reproduction number of each model at its own values, and the verdicts.")
    first = Step(opening, table=Table(header, tuple(rows)), headline=True)
    return Document("Summary of the checks", "", (first, *details))


def tally(verdicts: Sequence[Verdict]) -> Text:
    counts: Counter[str] = Counter(verdict.verdict for verdict in verdicts)
    parts = listed(f"{counts[word]} {word}" for word in OUTCOMES if counts[word])
    return say("{} {} checked: {}.", len(verdicts), "claims" if verdicts[1:] else "claim", parts)


def verdict_overview(checked: Checked, linked: bool = True) -> Iterator[Step]:
    names = [
        Link.to(f"claim-{count}", verdict.id) if linked else verdict.id
        for count, verdict in enumerate(checked.verdicts)
    ]
    named = list(zip(names, checked.verdicts, strict=True))
    rows = tuple(((n,), (v.claim.source,), (Outcome(v.verdict),), (v.basis,)) for n, v in named)
    header = (("Claim",), ("Source",), ("Verdict",), ("Basis",))
    yield Step(tally(checked.verdicts), table=Table(header, rows), headline=True)
    if wrong := tuple(((name,), v.correction) for name, v in named if v.correction):
        table = Table((("Claim",), ("What is wrong",)), wrong)
        yield Step(("These need correcting.",), table=table, headline=True)


def shown_number(value: sympy.Expr) -> sympy.Expr:
    exact = value.is_Rational and (value.q < _LARGEST_SHORT_DENOMINATOR or 10**15 % value.q == 0)
    if not exact:
        return rounded(float(value)) if value.is_number else value
    return value if 10**15 % value.q or value.is_Integer else sympy.Float(value, 15)


def model_steps(model: Model) -> Iterator[Step]:
    groups = [listed(group) for group in model.populations]
    opening = say("The model has {} compartments and {} flows", len(model.states), len(model.flows))
    if 1 < len(groups) < 5:
        joined = [part for group in groups for part in ("; ", *group)][1:]
        opening = say("{}, in {} groups: {}", opening, len(groups), tuple(joined))
    flows = tuple(
        ((f.source or "outside",), (f.target or "outside",), (f.rate,)) for f in model.flows
    )
    header = (("From",), ("To",), ("Flux",))
    yield Step(say("{}.", opening), table=Table(header, flows), headline=True)
    columns: dict[str, list[Text]] = {
        "Parameter": [(p.symbol,) for p in model.parameters],
        "Value": [() if p.value is None else (shown_number(p.value),) for p in model.parameters],
        "Range": [
            say("[{}, {}]", *map(shown_number, p.range)) if p.range else ()
            for p in model.parameters
        ],
        "Unit": [say("{}", p.unit) for p in model.parameters],
        "Meaning": [say("{}", p.description) for p in model.parameters],
    }
    if filled := {title: cells for title, cells in columns.items() if any(cells)}:
        table = Table(
            tuple((title,) for title in filled), tuple(zip(*filled.values(), strict=True))
        )
        yield Step(
            ("Parameters are positive unless they have a range.",), table=table, headline=True
        )
    for note in model.notes:
        yield Step(say("Note on the reading: {}.", note.rstrip(".")), headline=True)


def claim_heading(verdict: Verdict, label: str = "") -> Heading:
    source = f", {verdict.claim.source}" if verdict.claim.source else ""
    return Heading(2, (f"{verdict.id}{source}: ", Outcome(verdict.verdict)), label)


def claim_blocks(verdict: Verdict, model: Model | None = None) -> Iterator[Block]:
    """A witness that only repeats the values of `model` is left out."""
    claim = verdict.claim
    setting = [claim.description] if claim.description else []
    if claim.variant:
        setting.append(f"This concerns the variant {claim.variant}.")
    if setting:
        yield Step((" ".join(setting),), headline=True)
    if claim.at:
        yield Step(say("It is taken at {}.", _assignments(claim.at.items())), headline=True)
    if verdict.pairs:
        yield Comparison(verdict.pairs)
        yield from _names(verdict)
    basis = "" if verdict.verdict == "undecided" else f" Decided {_BASES[verdict.basis]}."
    yield Step((*verdict.explanation, basis), headline=True)
    given = {**(model.values if model else {}), **claim.at}
    if verdict.witness and any(given.get(key) != x for key, x in verdict.witness.items()):
        yield Step(say("Witness: {}.", _assignments(verdict.witness.items())), headline=True)
    for finding in verdict.diagnosis:
        yield Step(finding.text, finding.equations, headline=True)
        yield from map(_marked, finding.marks)


def _names(verdict: Verdict) -> Iterator[Step]:
    meanings = {symbol: reading.formula for symbol, reading in verdict.claim.abbreviations.items()}
    pending = [s for pair in verdict.pairs for s in pair.printed.free_symbols]
    used = set()
    while pending:
        if (symbol := pending.pop()) in meanings and symbol not in used:
            used.add(symbol)
            pending += meanings[symbol].free_symbols
    if printed := tuple(Equation(s, formula) for s, formula in meanings.items() if s in used):
        yield Step(("The printed form uses",), printed)
    derived = verdict.where.needed_by(*(p.derived for p in verdict.pairs if p.derived is not None))
    if derived:
        yield Step(("The derived form uses",), defining(derived))


def _assignments(values: Iterable[tuple[object, object]]) -> Text:
    def side(value: object) -> sympy.Basic:
        if isinstance(value, sympy.Lambda):
            return value.expr
        return shown_number(value) if isinstance(value, sympy.Expr) else rounded(float(value))  # type: ignore[arg-type]

    def name(key: object, value: object) -> sympy.Basic:
        if isinstance(value, sympy.Lambda):
            return sympy.Function(str(key))(*value.variables)
        return key if isinstance(key, sympy.Basic) else sympy.Symbol(str(key))

    pairs = (say("{} = {}", name(key, value), side(value)) for key, value in values)
    return listed(pairs, most=_MOST_LISTED)


def _marked(mark: Mark) -> Marked:
    name = f"{mark.abbreviation} = " if mark.abbreviation else ""
    text = mark.text
    return Marked(name + text[: mark.start], text[mark.start : mark.end], text[mark.end :])
