"""A folder of finished chunks, from which an interrupted study resumes."""

import hashlib
import json
import zipfile
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np

from lifecast.errors import InputError
from lifecast.storage.families import plain_model
from lifecast.storage.specs import spec_of
from lifecast.studies.chunk import Chunk
from lifecast.studies.outcomes import Outcomes
from lifecast.support import validation
from lifecast.support.files import replacing
from lifecast.version import __version__


class Checkpoint:
    def __init__(self, folder: str | PathLike[str]) -> None:
        try:
            self._folder = Path(folder).expanduser()
            self._folder.mkdir(parents=True, exist_ok=True)
        except (OSError, TypeError) as error:
            raise InputError(
                f"The checkpoint {validation.show(folder)} cannot be a folder ({error}).",
                "Pass another path.",
            ) from None

    def seed(self) -> int:
        """For a study that was given none: the seed drawn when it was first started."""
        path = self._folder / "seed"
        with suppress(OSError, ValueError):
            return validation.seed(int(path.read_text()))
        seed = validation.seed(None)
        with replacing(path) as draft:
            draft.write_text(str(seed))
        return seed

    def read(self, chunk: Chunk) -> Outcomes | None:
        """None if the chunk is not there, or is damaged."""
        with (
            suppress(OSError, EOFError, LookupError, ValueError, zipfile.BadZipFile),
            self._path(chunk).open("rb") as file,
            np.load(file) as saved,
        ):
            return Outcomes(*(saved[name] for name in Outcomes._fields))
        return None

    def write(self, chunk: Chunk, outcomes: Outcomes) -> None:
        with replacing(self._path(chunk)) as draft, draft.open("wb") as file:
            np.savez(file, **outcomes._asdict())

    def _path(self, chunk: Chunk) -> Path:
        """Named after all that decides its figures, so that a changed study never reuses old ones."""
        scenario = chunk.scenario
        described = [
            __version__,
            chunk[1:],
            plain_model(scenario.family),
            *map(
                spec_of,
                [scenario.scheme, scenario.parameters, scenario.prior, scenario.family.default_prior()],
            ),
            *map(spec_of, scenario.targets),
            *map(plain_model, scenario.fitted),
            [scenario.level, scenario.method, scenario.estimates],
        ]
        return self._folder / f"{hashlib.sha256(json.dumps(described).encode()).hexdigest()[:32]}.npz"
