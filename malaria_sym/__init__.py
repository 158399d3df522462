"""Symbolic derivation and verification for compartmental disease models.

The names in `__all__` are the public interface. They load on first use, so that the command's
help does not wait for sympy.
"""

from typing import TYPE_CHECKING, Any

from .algebra.budget import OverBudget
from .errors import InputError

if TYPE_CHECKING:
    from .api import (
        Analysis,
        Checked,
        Model,
        analyse,
        check,
        declare,
        export,
        from_equations,
        lambdify,
        latex,
        load,
    )

__all__ = [
    "Analysis",
    "Checked",
    "InputError",
    "Model",
    "OverBudget",
    "analyse",
    "check",
    "declare",
    "export",
    "from_equations",
    "lambdify",
    "latex",
    "load",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
