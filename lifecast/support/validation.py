"""Checks on users' arguments. Each returns the value in the form that later code relies on."""

import difflib
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Option

_LARGEST_COUNT = 2**53  # whole numbers are exact in floating point up to here


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def show(value: object) -> str:
    """A value as the user would type it, cut short if it is long."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def number(value: Any, name: str, *, minimum: float = -math.inf) -> float:
    if not is_number(value) or not math.isfinite(value) or value < minimum:
        bound = f" of at least {minimum:g}" if minimum > -math.inf else ""
        raise InputError(f"{name} is {show(value)}.", f"Pass a finite number{bound}.")
    return float(value)


def positive(value: Any, name: str) -> float:
    if not is_number(value) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} is {show(value)}.", "Pass a finite number above 0.")
    return float(value)


def whole(value: Any, name: str, *, minimum: int = 1, maximum: int = _LARGEST_COUNT) -> int:
    if is_number(value) and maximum < value < math.inf:
        raise InputError(f"{name} is {show(value)}, which is past the limit.", f"Pass at most {maximum:,}.")
    if not is_number(value) or not minimum <= float(value) <= _LARGEST_COUNT or value != int(value):
        raise InputError(f"{name} is {show(value)}.", f"Pass a whole number of at least {minimum}.")
    return int(value)


def level(value: Any) -> float:
    if is_number(value) and 0 < float(value) < 1:
        return float(value)
    meant = float(value) / 100 if is_number(value) and 1 < float(value) < 100 else 0.95
    raise InputError(
        f"level is {show(value)}.",
        "Pass a probability between 0 and 1, such as ",
        Option("level", round(meant, 12)),
        ".",
    )


def generator(value: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(value)
    except (TypeError, ValueError):
        raise InputError(
            f"seed is {show(value)}.", "Pass a whole number of at least 0, a NumPy Generator or None."
        ) from None


def seed(value: Any) -> int:
    """A seed that can be written down: the one given, or one drawn from a generator or afresh."""
    rng = generator(value)
    return int(value) if isinstance(value, int | np.integer) else int(rng.integers(2**32))


def choice(value: Any, options: Iterable[str], what: str) -> str:
    """One of the options, or an error that suggests the nearest."""
    names = list(options)
    if isinstance(value, str) and value in names:
        return value
    nearest = difflib.get_close_matches(str(value).lower(), list(map(str, names)), n=1, cutoff=0.5)
    guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {what} {show(value)}.{guess}", f"Choose from {', '.join(map(repr, names))}.")


def numbers(values: Any, name: str) -> NDArray[np.float64]:
    """A fresh one-dimensional array without NaN. Text and booleans are refused, not converted."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {show(values)}.", "Pass a list, array or Series of numbers.")
    if getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} has shape {np.asarray(values).shape}.", "Pass one column of numbers.")
    numeric = getattr(getattr(values, "dtype", None), "kind", "O") in "iuf"
    if not numeric or np.ma.is_masked(values) or getattr(values, "hasnans", False):
        values = list(values)
        for position, value in enumerate(values):
            if type(value) not in (float, int) and not is_number(value):
                raise InputError(
                    f"{name}[{position}] is {show(value)}, which is not a number.", "Correct or remove it."
                )
    array = np.array(values, dtype=float)
    require(~np.isnan(array), array, name, "Fill in or remove missing values.")
    return array


def holds_durations(values: Any) -> bool:
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind != "O" or isinstance(values, str) or not isinstance(values, Collection):
        return kind == "m"
    return any(issubclass(each, timedelta | np.timedelta64) for each in set(map(type, values)))


def ages(values: Any, name: str) -> NDArray[np.float64]:
    """As `numbers`, but durations are allowed, and come back in days."""
    if not holds_durations(values):
        return numbers(values, name)
    return numbers([_in_days(value, f"{name}[{position}]") for position, value in enumerate(values)], name)


def _in_days(value: Any, name: str) -> Any:
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
        return float(value / np.timedelta64(1, "D"))
    if isinstance(value, np.timedelta64) or (is_number(value) and 0 < value < math.inf):
        raise InputError(
            f"{name} is {value}, which is no fixed number of days, as the other durations are.",
            "Pass durations in weeks or shorter units throughout, or numbers throughout.",
        )
    return value


def times(values: Any, name: str) -> NDArray[np.float64]:
    array = ages(values, name)
    require(array >= 0, array, name, "A time cannot be negative: measure it from the start of life.")
    require(np.isfinite(array), array, name, "Pass a finite time; a unit still running is not a failure.")
    return array


def counts(values: Any, name: str) -> NDArray[np.int64]:
    array = numbers(values, name)
    sound = (array >= 0) & (array <= _LARGEST_COUNT) & (array == np.floor(array))
    require(sound, array, name, "Pass whole numbers of at least 0.")
    return array.astype(np.int64)


def flags(values: Any, name: str, meanings: str = "failed, and False or 0 for running") -> NDArray[np.bool_]:
    if getattr(values, "dtype", None) == np.bool_ and np.ndim(values) == 1 and not np.ma.is_masked(values):
        return np.array(values)
    if (
        getattr(getattr(values, "dtype", None), "kind", "O") not in "iuf"
        and np.iterable(values)
        and not isinstance(values, str | bytes | Mapping | Set)
    ):
        values = [int(value) if isinstance(value, bool | np.bool_) else value for value in values]
    array = numbers(values, name)
    require((array == 0) | (array == 1), array, name, f"Pass True or 1 for {meanings}.")
    return array == 1


def labels(values: Any, name: str) -> NDArray[np.str_]:
    """Names as text, with "" for what is missing. A whole number is its digits, even as a float."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {show(values)}.", "Pass a list, array or Series with one value a row.")
    if isinstance(values, np.ndarray) and values.dtype.kind == "U" and values.ndim == 1:
        return values.copy()
    return np.array([label(value) for value in values], str)


def label(value: Any) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType") or value != value:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def named_columns(table: Any, name: str) -> dict[str, NDArray[Any]]:
    """A DataFrame's or a dict's columns, each as numbers if it holds nothing else, and otherwise as text."""
    names = getattr(table, "columns", table if isinstance(table, Mapping) else None)
    if names is None:
        raise InputError(
            f"{name} is {show(table)}.", 'Pass a DataFrame, or a dict such as {"temp_c": [40, 60]}.'
        )
    if len(set(map(str, names))) < len(names):
        raise InputError(f"{name} has two columns of one name among {show(list(names))}.", "Rename one.")
    return {str(key): _numbers_or_labels(table[key], f"{name}[{show(key)}]") for key in names}


def _numbers_or_labels(values: Any, name: str) -> NDArray[Any]:
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind in "iuf" and np.ndim(values) == 1 and not getattr(values, "hasnans", False):
        return np.array(values, float)
    values = list(values) if isinstance(values, Iterator) else values
    text = labels(values, name)
    if kind == "U" or not all(is_number(value) for value, word in zip(values, text, strict=True) if word):
        return text
    return np.array([value if word else math.nan for value, word in zip(values, text, strict=True)], float)


def removals(values: Any) -> tuple[int, ...]:
    plan = tuple(counts(values, "removals").tolist())
    if not plan:
        raise InputError(
            "removals is empty.", "Give the number withdrawn at each failure, such as [2, 0, 3]."
        )
    return plan


def require(sound: NDArray[np.bool_], values: NDArray[Any], name: str, cure: str) -> None:
    """Name the first element that is not sound."""
    if not sound.all():
        position = int(np.argmin(sound))
        raise InputError(f"{name}[{position}] is {values[position]:.12g}.", cure)


def set_fields(instance: object, **fields: object) -> None:
    """Store checked values on a frozen dataclass, from its ``__post_init__``."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
