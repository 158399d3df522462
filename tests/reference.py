"""Models built without the readers, and an R0 that shares no code with the product."""

import csv
from pathlib import Path

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from malaria_sym.derive.analysis import Analysis
from malaria_sym.read.load import load_study

MODELS = Path(__file__).parent / "models"
with (MODELS / "expected.tsv").open(encoding="utf-8") as table:
    EXPECTED_R0 = {row["model"]: float(row["r0"]) for row in csv.DictReader(table, delimiter="\t")}


def shared(name, **options):
    return Analysis(load_study(MODELS / f"{name}.toml").model, **options)


def by_numbers(model):
    """R0 and the infected block's leading eigenvalue, by integration and complex-step slopes."""
    rates = [model.where.expand(flow.rate).xreplace(model.values) for flow in model.flows]
    flux = sympy.lambdify([model.states], rates, "numpy", dummify=True)
    place = {state: index for index, state in enumerate(model.states)}
    infected = [place[state] for state in model.infected]
    change = np.zeros((len(place), len(rates)))
    new = np.zeros_like(change)
    for column, flow in enumerate(model.flows):
        if flow.source:
            change[place[flow.source], column] -= 1
        if flow.target:
            change[place[flow.target], column] += 1
        if flow.source and flow.target in model.infected and flow.source not in model.infected:
            new[place[flow.target], column] = 1
    present = np.ones(len(place))
    present[infected] = 0
    rest = solve_ivp(
        lambda t, x: present * (change @ flux(x)),
        (0, 1e4),
        present,
        "LSODA",
        rtol=1e-11,
        atol=1e-13,
    ).y[:, -1]
    slopes = np.array([np.imag(flux(rest + 1e-30j * np.eye(len(place))[j])) for j in infected]).T
    f, block = (new @ slopes)[infected] * 1e30, (change @ slopes)[infected] * 1e30
    radius = abs(np.linalg.eigvals(f @ np.linalg.inv(f - block))).max()
    return radius, np.linalg.eigvals(block).real.max()
