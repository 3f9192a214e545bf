"""Coarse graining: a statistic of each window of a series.

Coarse series k has a window of ``widths[k]`` samples at ``firsts[k]``, and then one every
``strides[k]``. A window is missing unless at least half of its samples are known.
"""

import math

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel, subroutine


@subroutine
def _add_up(x: Floats, start: int, width: int, stride: int, totals: Floats) -> None:
    """Add up each window from its first sample to its last.

    An addition has to wait for the one before, so four windows take turns.
    """
    step, n_in_fours = at(stride), len(totals) // 4 * 4
    for i in range(0, n_in_fours, 4):
        a = b = c = d = 0.0
        for k in range(at(start + i * stride), at(start + i * stride + width)):
            a += x[k]
            b += x[k + step]
            c += x[k + at(2) * step]
            d += x[k + at(3) * step]
        totals[at(i)], totals[at(i + 1)], totals[at(i + 2)], totals[at(i + 3)] = a, b, c, d
    for i in range(n_in_fours, len(totals)):
        total = 0.0
        for k in range(at(start + i * stride), at(start + i * stride + width)):
            total += x[k]
        totals[at(i)] = total


@kernel
def window_means(
    x: Floats, firsts: Ints, widths: Ints, strides: Ints, bounds: Ints, means: Floats
) -> None:
    """Average windows that hold no missing sample."""
    for series in range(len(firsts)):
        totals, width = means[bounds[series] : bounds[series + 1]], widths[series]
        _add_up(x, firsts[series], width, strides[series], totals)
        for i in range(len(totals)):
            totals[i] /= width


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
        totals = means[bounds[series] : bounds[series + 1]]
        _add_up(filled, start, width, stride, totals)
        for i in range(len(totals)):
            count = known[at(start + width)] - known[at(start)]
            totals[i] = totals[i] / count if 2 * count >= width else math.nan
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
