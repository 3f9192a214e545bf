"""A series with the facts about it that hold at every scale."""

import math
from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats
from skmse._kernels.moments import mean_and_sd, spreads_beyond

_FLAT = 1e-12
_SAFE_EXPONENT = 200

_OUTLIER_MIN_SAMPLES = 200
_OUTLIER_TAIL = 0.005
OUTLIER_RATIO = 1.5


class Signal(NamedTuple):
    """A series ready to be measured."""

    values: Floats
    mean: float
    sd: float
    rounding: float
    """A spread up to this is rounding, not signal."""
    exponent: int
    """`values` are the user's divided by 2 to this power."""

    def without_rounding(self, version: Floats) -> Floats:
        """Make a flat version exactly constant, so that no measure takes rounding for signal."""
        if spreads_beyond(version, self.rounding):
            return version
        return np.full(len(version), version[0])


def in_safe_range(x: Floats) -> tuple[Floats, float, int]:
    """Return `x`, its largest magnitude, and the power of two by which both were divided.

    Squares of extreme magnitudes overflow or vanish. Dividing by a power of two is exact.
    """
    # One memory layout means one compiled version of each kernel.
    x = np.require(np.asarray(x), requirements=("C", "A", "W"))
    magnitude = float(max(x.max(), -x.min())) if len(x) else 0.0
    mantissa, exponent = math.frexp(magnitude)
    if abs(exponent) <= _SAFE_EXPONENT:
        return x, magnitude, 0
    with np.errstate(under="ignore"):
        return np.ldexp(x, -exponent), mantissa, exponent


def prepare(x: Floats) -> Signal:
    """Describe a finite series of any length."""
    x, magnitude, exponent = in_safe_range(x)
    signal = Signal(x, 0.0, 0.0, _FLAT * magnitude, exponent)
    if len(x) < 2:
        return signal
    x = signal.without_rounding(x)
    return Signal(x, *mean_and_sd(x), signal.rounding, exponent)


def has_outliers(signal: Signal) -> bool:
    """Tell whether clipping the extreme 0.5% on each side takes much off the SD."""
    x = signal.values
    if len(x) < _OUTLIER_MIN_SAMPLES:
        return False
    # As np.quantile, which would cost a short series as much as a third of its entropies.
    share, whole = math.modf(_OUTLIER_TAIL * (len(x) - 1))
    k = int(whole) + 1
    clipped = x.copy()
    clipped.partition(k)
    clipped[k + 1 :].partition(-k - 1)
    lowest, highest = clipped[:k], clipped[-k:]
    lowest[:] = (1 - share) * lowest.max() + share * clipped[k]
    highest[:] = (1 - share) * highest.min() + share * clipped[-k - 1]
    return signal.sd > OUTLIER_RATIO * mean_and_sd(clipped)[1]
