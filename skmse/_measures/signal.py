"""A batch of series, with the facts about each that hold at every scale."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints, Numbers, end_to_end, lesser
from skmse._intervals.verdict import judge, unit_by_size
from skmse._kernels.moments import describe
from skmse._kernels.windows import flatten

FLAT = 1e-12
SAFE_EXPONENT = 200

# Intervals that were taken from beat times, up to ten days of them, are off by this much.
_SUBTRACTION_ERROR = 1e-9
_NEGLIGIBLE_IN_SDS = 1e-6


class Signals(NamedTuple):
    """Series laid end to end, ready to be measured. The facts are of the known samples."""

    values: Floats
    bounds: Ints
    known: Floats
    lowest: Floats
    highest: Floats
    mean: Floats
    sd: Floats
    rounding: Floats
    """A range up to this is rounding, not signal."""
    exponent: Ints
    """`values` are the user's divided by 2 to this power."""
    has_holes: bool

    @property
    def n_series(self) -> int:
        """How many series there are."""
        return len(self.sd)

    @property
    def lengths(self) -> Ints:
        """The length of each series, holes included."""
        return self.bounds[1:] - self.bounds[:-1]

    @property
    def tie_width(self) -> Floats:
        """How far apart two samples of each series can be, and yet be meant as equal."""
        return tie_width(np.maximum(self.highest, -self.lowest), self.sd)

    def series(self, row: int) -> Floats:
        """Return one series."""
        return self.values[self.bounds[row] : self.bounds[row + 1]]

    def per_second(self, row: int) -> float:
        """Return how many of a series' unit make a second, or NaN if it holds no intervals."""
        lowest = self.lowest[row]
        if self.exponent[row] or not self.known[row]:
            return math.nan
        unit = unit_by_size(lowest)
        if unit is None or unit != unit_by_size(self.highest[row]):
            unit = judge(self.series(row)).per_second
        return unit or math.nan


def tie_width(magnitude: Numbers, sd: Numbers) -> Numbers:
    """Return how far apart two samples of a series can be, and yet be meant as equal."""
    return lesser(_SUBTRACTION_ERROR * magnitude, _NEGLIGIBLE_IN_SDS * sd)


def in_safe_range(x: Floats) -> tuple[Floats, int]:
    """Return `x`, and the power of two by which it was divided.

    Squares of extreme magnitudes overflow or vanish. Dividing by a power of two is exact.
    """
    exponent = math.frexp(np.fmax.reduce(np.abs(x), initial=0.0))[1]
    if abs(exponent) <= SAFE_EXPONENT:
        return x, 0
    with np.errstate(under="ignore"):
        return np.ldexp(x, -exponent), exponent


def prepare(series: Sequence[Floats]) -> Signals:
    """Describe series of any lengths, which hold no infinity.

    NumPy's max, any and sum take as long on one value as the kernels do on hundreds.
    """
    values = end_to_end(series)
    bounds = np.array([0, *accumulate(map(len, series))])
    known, lowest, highest, mean, sd = describe(values, bounds)
    magnitude = np.maximum(highest, -lowest)
    if max(map(abs, np.frexp(magnitude)[1].tolist())) > SAFE_EXPONENT:
        scaled, exponents = zip(*map(in_safe_range, series), strict=True)
        return prepare(scaled)._replace(exponent=np.array(exponents))

    # A flat series is made exactly constant, so that no measure takes rounding for signal.
    rounding = FLAT * magnitude
    is_flat = highest - lowest <= rounding
    if np.count_nonzero(is_flat) and sd[is_flat].any():
        flatten(values, bounds, rounding)
        known, lowest, highest, mean, sd = describe(values, bounds)
    has_holes = sum(known.tolist()) < len(values)
    exponent = np.zeros(len(series), np.int64)
    return Signals(values, bounds, known, lowest, highest, mean, sd, rounding, exponent, has_holes)


def bridged(values: Floats, bounds: Ints) -> Floats:
    """Draw straight lines across the holes of each series, and level ones before and after it."""
    holes = np.flatnonzero(np.isnan(values))
    if not len(holes):
        return values
    begins_run = np.diff(holes, prepend=-2) > 1
    owners = bounds.searchsorted(holes, "right") - 1
    begins_run |= holes == bounds[owners]
    run = begins_run.cumsum() - 1
    before = holes[begins_run][run] - 1
    after = holes[np.append(begins_run[1:], True)][run] + 1

    left = np.where(before >= bounds[owners], values.take(before, mode="clip"), np.nan)
    right = np.where(after < bounds[owners + 1], values.take(after, mode="clip"), left)
    left = np.where(np.isnan(left), right, left)
    filled = values.copy()
    filled[holes] = (right - left) / (after - before) * (holes - before) + left
    return filled
