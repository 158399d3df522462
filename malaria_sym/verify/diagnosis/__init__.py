"""Why a printed result is wrong, what it should be, and what follows.

Each search screens a counted number of candidates with numbers, and shows only what it proves.
"""

from ..finding import Finding, Mark
from .diagnose import convention, diagnose_formula, diagnose_numbers, diagnose_point, diagnose_r0
from .sheet import Written

__all__ = [
    "Finding",
    "Mark",
    "Written",
    "convention",
    "diagnose_formula",
    "diagnose_numbers",
    "diagnose_point",
    "diagnose_r0",
]
