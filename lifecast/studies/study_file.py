"""A study described in TOML."""

import tomllib
from pathlib import Path
from typing import Any

from lifecast.errors import InputError
from lifecast.storage.specs import prior_from, scheme_from, target_from
from lifecast.support import validation

_REQUIRED = ("scheme", "family", "parameters")
_KEYS = (*_REQUIRED, "prior", "predict", "level", "replications", "method", "seed", "estimates", "fit")
_READERS = {"scheme": scheme_from, "prior": prior_from, "predict": target_from}


def study_arguments(path: Path) -> dict[str, Any]:
    """The arguments of `study`, which the file gives under the same names."""
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"Cannot open {str(path)!r}: {error.strerror}.", "Pass the name of a TOML file."
        ) from None
    except ValueError as error:
        raise InputError(f"{str(path)!r} is not TOML in UTF-8: {error}.", "Correct it.") from None
    for key in given:
        validation.choice(key, _KEYS, f"key in {path.name}")
    if missing := [key for key in _REQUIRED if key not in given]:
        raise InputError(
            f"{path.name} lacks {' and '.join(missing)}.", f"A study needs {', '.join(_REQUIRED)}."
        )
    for key, read in _READERS.items():
        if key in given:
            given[key] = list(map(read, given[key])) if isinstance(given[key], list) else read(given[key])
    return given
