"""What a measure returns: values, and the reasons why some are undefined."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from skmse._arrays import Flags, Floats, Ints


class Cause(IntEnum):
    """Why a value is undefined. Where several apply, the highest is given."""

    NO_ZERO = 1
    NO_PEAK = 2
    DIVERGES = 3
    NO_MATCHES = 4
    NOT_FINITE = 5
    FLAT = 6
    NO_INTERVALS = 7
    ABOVE_THE_BEATS = 8
    TOO_SHORT = 9
    NO_SPREAD = 10


class Estimates(NamedTuple):
    """A row of values for each thing measured, and its `Cause`, or 0."""

    values: Floats
    causes: NDArray[np.uint8]

    @classmethod
    def of(cls, values: Floats) -> Self:
        """Take values, a column of them or several, as defined."""
        return cls(values.reshape(len(values), -1), np.zeros(len(values), np.uint8))

    @classmethod
    def explained(cls, values: Floats, causes: np.ndarray) -> Self:
        """Take rows of values, and the cause that holds for each if any of it is NaN."""
        return cls(values, np.where(np.isnan(values).any(axis=1), causes, 0).astype(np.uint8))

    @classmethod
    def joined(cls, parts: Sequence["Estimates"]) -> Self:
        """Put the rows of several below each other."""
        values = np.concatenate([part.values for part in parts])
        return cls(values, np.concatenate([part.causes for part in parts]))

    def unless(self, undefined: Flags, cause: Cause) -> Self:
        """Make the rows that are `undefined` NaN, in place."""
        if np.count_nonzero(undefined):
            self.values[undefined] = np.nan
            self.causes[undefined] = np.maximum(self.causes[undefined], cause)
        return self


class RecordingError(Exception):
    """Measuring failed. The arguments are the row in the batch, and the rest of a sentence."""


def log_ratio(B: Floats | Ints, A: Floats | Ints) -> Estimates:
    """Return -ln(A / B), from the matches B of m samples and A of m + 1."""
    has_none = A == 0
    # This is the C library's logarithm. NumPy's own differs between CPUs in the last bit.
    values = xlogy(1.0, B / (A + has_none))
    return Estimates.of(values).unless(has_none, Cause.NO_MATCHES)
