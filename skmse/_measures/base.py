"""What a measure is, and how it says that a value is undefined."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

from skmse._measures.signal import Signal


class Cause(IntEnum):
    """Why a value is undefined."""

    TOO_SHORT = 1
    NO_MATCHES = 2
    FLAT = 3
    NO_PEAK = 4
    NO_ZERO = 5


class UndefinedError(Exception):
    """A measure has no value at this scale, apart from those in `partial` that are not NaN."""

    def __init__(self, cause: Cause, partial: Sequence[float] | None = None) -> None:
        super().__init__(cause)
        self.cause, self.partial = cause, partial


Outcome = Sequence[float] | UndefinedError


def attempt(function: Callable[..., Sequence[float]], *arguments: Any) -> Outcome:
    """Return the values at one scale, or the reason why there are none."""
    try:
        return function(*arguments)
    except UndefinedError as undefined:
        return undefined.with_traceback(None)  # which would keep the scale's arrays alive


class Measure(ABC):
    """An entropy with its parameters, which it checks when it is made."""

    m: int
    names: Sequence[str]
    """One for each value at a scale; the columns begin with these."""
    shortest_for_threads = 5000
    """Shorter series spend so much of their time in Python that threads slow them down."""

    @abstractmethod
    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        """Measure one recording at one scale, or raise `UndefinedError`."""

    def profile(self, signals: Sequence[Signal], scales: Sequence[int]) -> list[Outcome]:
        """Measure one recording at increasing scales."""
        return [attempt(self.at_scale, signals, scale) for scale in scales]
