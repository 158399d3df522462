"""malaria-sym examples"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, Origin
from ..write.files import write_whole

_PACKAGE = Path(__file__).parent.parent


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to put them.", show_default=False)
    ],
) -> None:
    """Copy out the five bundled papers, each a model file with the claims that the paper makes."""
    # A wheel carries them inside the package, a checkout beside it.
    home = next(
        p for p in (_PACKAGE / "derivations", _PACKAGE.parent / "derivations") if p.is_dir()
    )
    copies = {folder / source.name: source.read_bytes() for source in sorted(home.glob("*.toml"))}
    for target, content in copies.items():
        if target.is_file() and target.read_bytes() != content:
            cause = "this file exists and differs from the example, so nothing was written"
            raise InputError("cannot-write", cause, Origin(str(target)), "Choose another folder.")
    for target, content in copies.items():
        write_whole(target, content)
        typer.echo(target)
