"""The versions of a series at a scale."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from skmse._arrays import Floats
from skmse._kernels.filter import filter_both_ways
from skmse._kernels.moments import window_means
from skmse._measures.base import Cause, UndefinedError
from skmse._measures.signal import Signal

METHODS = ("mean", "two_sided", "composite", "refined_composite", "moving_average", "butterworth")

_FILTER_ORDER = 6
_PADDING_PER_SCALE = 20


def coarse_grained(x: Floats, scale: int, method: str) -> Iterable[Floats]:
    """Return the one or more versions of `x` at a scale."""
    if scale == 1 or len(x) == 0:
        return (x,)
    if method == "mean":
        return (window_means(x, scale, 0, scale),)
    if method == "moving_average":
        return (window_means(x, scale, 0, 1),)
    if method == "butterworth":
        return (_low_pass(x, scale)[::scale].copy(),)
    starts = (0, len(x) % scale) if method == "two_sided" else range(scale)
    return (window_means(x, scale, start, scale) for start in starts)


def versions(signal: Signal, scale: int, method: str, min_length: int) -> list[Floats]:
    """Return the versions to be measured, each of at least `min_length` samples."""
    result = []
    for version in coarse_grained(signal.values, scale, method):
        if len(version) < min_length:
            raise UndefinedError(Cause.TOO_SHORT)
        result.append(signal.without_rounding(version))
    return result


def spacing(scale: int, method: str) -> int:
    """Return how many samples of a version make one step at the scale."""
    return scale if method == "moving_average" else 1


def _low_pass(x: Floats, scale: int) -> Floats:
    """Filter forward and back, with even padding.

    SciPy's default odd padding would pin the ends to the raw samples, which widens
    min-max bins by about a fifth at scale 12.
    """
    pad = min(len(x) - 1, _PADDING_PER_SCALE * scale)
    # The filter's rounding grows with the level of the series, so that is taken off.
    y = np.concatenate((x[pad:0:-1], x, x[-2 : -pad - 2 : -1])) - x[0]
    filter_both_ways(*_butterworth(scale), y)
    filtered: Floats = y[pad : pad + len(x)] + x[0]
    return filtered


@lru_cache(maxsize=256)
def _butterworth(scale: int) -> tuple[Floats, Floats]:
    from scipy.signal import butter, sosfilt_zi  # slow to import, and seldom needed

    sections = butter(_FILTER_ORDER, 1 / scale, output="sos")
    return sections, sosfilt_zi(sections)
