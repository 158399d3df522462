"""Files are written whole or not at all."""

from __future__ import annotations

import os
import threading
from pathlib import Path

from ..errors import InputError, Origin


def write_whole(path: str | Path, content: str | bytes) -> None:
    """Writes beside the target and then renames, so that a failure leaves the old file be."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced
            return
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}-{threading.get_ident()}")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = f"cannot write the file: {error.strerror}"
        raise InputError("cannot-write", cause, Origin(str(path))) from None
