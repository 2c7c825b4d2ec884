"""The way in for the `data, scheme` pair that every public call starts with."""

from typing import Any

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.life_data import LifeData
from lifecast.models.observation import Observation
from lifecast.models.schemes.base import Scheme
from lifecast.models.schemes.ranked import Complete


def observe(data: Any, scheme: Scheme | None) -> Observation:
    if not isinstance(data, LifeData):
        return checked(Complete() if scheme is None else scheme)._observe(data)
    if scheme is not None:
        raise InputError(
            f"LifeData already says what was censored, so it cannot take {validation.show(scheme)}. "
            "Leave the scheme out, or pass the failure times with it."
        )
    return Observation.of_fleet(data)


def checked(scheme: object) -> Scheme:
    if not isinstance(scheme, Scheme):
        raise InputError(
            f"scheme is {validation.show(scheme)}. Pass a scheme such as lc.TypeII(n=20, failures=8)."
        )
    return scheme
