"""What a measure is, and how it says that a value is undefined."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Protocol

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


class Measure(Protocol):
    """An entropy with its parameters, which were checked when it was made."""

    m: int

    @property
    def names(self) -> Sequence[str]:
        """Name the values at one scale; the columns begin with these names."""

    def __call__(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        """Measure one recording at one scale, or raise `UndefinedError`."""
