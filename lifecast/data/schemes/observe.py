"""The way in for the `data, scheme` pair that every public call starts with."""

import os
from dataclasses import replace
from typing import Any

from lifecast.data.life_data import IN_DAYS, LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.ranked import Complete
from lifecast.errors import InputError
from lifecast.support import validation


def observe(data: Any, scheme: Scheme | None) -> Observation:
    if not isinstance(data, LifeData):
        _refuse_unread(data)
        observation = checked(Complete() if scheme is None else scheme).observe(data)
        if validation.holds_durations(data):
            observation = replace(
                observation, data=observation.data.take(slice(None), source=IN_DAYS, label="days")
            )
        return observation
    if scheme is not None:
        raise InputError(
            f"LifeData already says what was censored, so it cannot take {validation.show(scheme)}.",
            "Leave the scheme out, or pass the failure times with it.",
        )
    return Observation.of_fleet(data)


def scheme_of(observation: Observation, scheme: Scheme | None) -> Scheme | None:
    """The scheme that would run this test again. None for `LifeData`, which has none."""
    return None if observation.record is None else (scheme or Complete()).sized(observation.data.units)


def checked(scheme: object) -> Scheme:
    if not isinstance(scheme, Scheme):
        raise InputError(
            f"scheme is {validation.show(scheme)}.", "Pass a scheme such as lc.TypeII(n=20, failures=8)."
        )
    return scheme


def _refuse_unread(data: Any) -> None:
    if isinstance(data, str | os.PathLike):
        raise InputError(
            f"data is {validation.show(data)}, which is not life data.",
            "If it names a file, pass lc.read(path).",
        )
    if hasattr(data, "columns"):
        raise InputError(
            f"data is a table with the columns {validation.show(list(data.columns))}.",
            "Pass lc.read(table), or one column of failure times.",
        )
