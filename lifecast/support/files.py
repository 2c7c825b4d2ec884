"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lifecast.errors import InputError
from lifecast.support import validation


def writable(path: object) -> Path:
    """The path, if a file can be put there. A link is followed, so that it stays a link."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {validation.show(path)}.", "Pass the name of the file to write.")
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if target.exists() and not target.is_file():
        raise InputError(
            f"{os.fspath(path)!r} is a folder or a device.", "Pass the name of the file to write."
        )
    if not target.parent.is_dir():
        raise InputError(
            f"The folder of {os.fspath(path)!r} does not exist.", "Make it, or pass another path."
        )
    return target


@contextmanager
def replacing(path: object) -> Iterator[Path]:
    """A temporary path to write to. It takes the place of `path` only if the block finishes."""
    target = writable(path)
    draft = target.with_name(f".lifecast-{uuid.uuid4().hex}.tmp")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{str(target)!r} cannot be written: {error.strerror or error}.",
            "Close any program that has it open, or pass another path.",
        ) from error
    finally:
        draft.unlink(missing_ok=True)
