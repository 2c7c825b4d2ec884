"""A target's part in a future: which units it is about, and what it asks of them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lifecast.data.observation import Observation
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta

Pairs = tuple[tuple[str, float | str], ...]
"""A condition, in a form that can be hashed."""


class Source(ABC):
    """Some units. Sources that are equal are the same units, and any others are independent given theta."""

    @abstractmethod
    def draw(
        self,
        questions: Sequence[Any],
        observation: Observation,
        family: Family,
        theta: Theta,
        rng: np.random.Generator,
    ) -> Sequence[Array | None]:
        """Each question's answer in one future for each point. None for any that is too dear to follow."""


class Event(NamedTuple):
    source: Source
    question: Any
