"""Any input file to a Study."""

from __future__ import annotations

from pathlib import Path

from ..verify.study import Study
from .model_file import read_study


def load_study(path: str | Path) -> Study:
    return read_study(Path(path))
