"""Coarse graining: a statistic of each window of a series.

Coarse series k has a window of ``widths[k]`` samples at ``firsts[k]``, and then one every
``strides[k]``. A window is missing unless at least half of its samples are known.
"""

import math

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel

_WINDOWS_AT_A_TIME = 128


@kernel
def window_means(
    x: Floats, firsts: Ints, widths: Ints, strides: Ints, bounds: Ints, means: Floats
) -> None:
    """Average windows that hold no missing sample."""
    for series in range(len(firsts)):
        start, width, stride = firsts[series], widths[series], strides[series]
        # A sample of each window at a time, since windows are too short for a loop of their own.
        for first in range(bounds[series], bounds[series + 1], _WINDOWS_AT_A_TIME):
            totals = means[first : min(first + _WINDOWS_AT_A_TIME, bounds[series + 1])]
            for i in range(len(totals)):
                totals[i] = x[at(start + i * stride)]
            for k in range(start + 1, start + width):
                for i in range(len(totals)):
                    totals[i] += x[at(k + i * stride)]
            for i in range(len(totals)):
                totals[i] /= width
            start += len(totals) * stride


@kernel
def window_variances(
    x: Floats, firsts: Ints, widths: Ints, strides: Ints, bounds: Ints, variances: Floats
) -> None:
    """Take the variance, with ddof=1, of each window's known samples."""
    for series in range(len(firsts)):
        start, width, stride = firsts[series], widths[series], strides[series]
        for i in range(at(bounds[series]), at(bounds[series + 1])):
            known, mean, squares = 0, 0.0, 0.0
            for k in range(at(start), at(start + width)):
                if x[k] == x[k]:  # Welford's update, which is exact for equal samples
                    known += 1
                    change = x[k] - mean
                    mean += change / known
                    squares += change * (x[k] - mean)
            is_known = known > 1 and 2 * known >= width
            variances[i] = squares / (known - 1) if is_known else math.nan
            start += stride


@kernel
def window_means_of_known(
    filled: Floats,
    known: Ints,
    firsts: Ints,
    widths: Ints,
    strides: Ints,
    bounds: Ints,
    means: Floats,
) -> None:
    """Average each window's known samples.

    `filled` has 0 for each missing sample, and `known` counts the known ones before each place.
    """
    for series in range(len(firsts)):
        start, width, stride = firsts[series], widths[series], strides[series]
        for i in range(at(bounds[series]), at(bounds[series + 1])):
            total, count = 0.0, known[at(start + width)] - known[at(start)]
            for k in range(at(start), at(start + width)):
                total += filled[k]
            means[i] = total / count if 2 * count >= width else math.nan
            start += stride


@kernel
def flatten(x: Floats, bounds: Ints, roundings: Floats) -> None:
    """Make each series constant whose range is at most its rounding."""
    for series in range(len(roundings)):
        start, end = at(bounds[series]), at(bounds[series + 1])
        lowest, highest, first = math.inf, -math.inf, math.nan
        for i in range(start, end):  # the first few samples usually settle it
            first = first if first == first else x[i]
            lowest = x[i] if x[i] < lowest else lowest
            highest = x[i] if x[i] > highest else highest
            if highest - lowest > roundings[series]:
                break
        else:
            for i in range(start, end):
                x[i] = first if x[i] == x[i] else x[i]
