"""The TOML model file."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from sympy import Symbol

from ..errors import Origin
from ..model.model import Model, exact_number
from ..model.parts import Definition, Flow, Parameter
from ..verify.study import Study
from .formula import Scope, read_formula


def read_study(path: Path) -> Study:
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    return Study(build_model(table, Origin(str(path))))


def build_model(table: dict[str, Any], origin: Origin) -> Model:
    def formula(text: Any) -> Any:
        return (
            read_formula(text, Scope(), origin).formula
            if isinstance(text, str)
            else exact_number(text)
        )

    flows = []
    for line in table["flows"].splitlines():
        if line := line.partition("#")[0].strip():
            ends, _, rate = line.partition(":")
            source, target = (
                Symbol(end.strip()) if end.strip() else None for end in ends.split("->")
            )
            flows.append(
                Flow(source, target, formula(rate), origin=Origin(origin.file, None, line))
            )
    return Model(
        name=table.get("name", ""),
        states=tuple(dict.fromkeys(end for f in flows for end in (f.source, f.target) if end)),
        flows=tuple(flows),
        definitions=tuple(
            Definition(Symbol(k), formula(v)) for k, v in table.get("definitions", {}).items()
        ),
        parameters=tuple(
            Parameter(Symbol(k), formula(v)) for k, v in table.get("parameters", {}).items()
        ),
        infected=tuple(map(Symbol, table["infected"])) if "infected" in table else None,
        initial={Symbol(k): formula(v) for k, v in table.get("initial", {}).items()},
        origin=origin,
    )
