"""A model's functions, ready to call in this process or to send to another."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .code import export

if TYPE_CHECKING:
    from ..derive.analysis import Analysis

BACKENDS = ("numpy", "mpmath", "jax")


@functools.lru_cache(maxsize=64)
def _module(source: str) -> dict[str, Any]:
    # The back end lets the model's text in only as checked identifiers and one-line comments.
    namespace: dict[str, Any] = {}
    exec(compile(source, "<malaria-sym export>", "exec"), namespace)
    return namespace


@dataclass(frozen=True)
class Function:
    """Pickles as its source, so a worker needs neither the model nor the derivation."""

    name: str
    source: str = field(repr=False)

    def __call__(self, /, *arguments: Any, **parameters: Any) -> Any:
        return _module(self.source)[self.name](*arguments, **parameters)


@dataclass(frozen=True)
class Functions:
    """`rhs(t, y, **p)`, `jacobian(t, y, **p)`, `dfe(**p)` and `r0(**p)`, as in an exported module.

    `p` overrides `defaults`, and `y` and the results follow `states`.
    """

    states: tuple[str, ...]
    defaults: dict[str, Any]
    rhs: Function
    jacobian: Function
    dfe: Function
    r0: Function


def lambdify(analysis: Analysis, backend: str = "numpy") -> Functions:
    if backend not in BACKENDS:
        hint = f"Choose from {', '.join(BACKENDS)}."
        raise InputError("bad-option", f"there is no back end called {backend}", hint=hint)
    source = export(analysis, backend)
    module = _module(source)
    functions = (Function(name, source) for name in ("rhs", "jacobian", "dfe", "r0"))
    return Functions(tuple(module["STATES"]), dict(module["DEFAULTS"]), *functions)
