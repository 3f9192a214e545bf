"""Means and spreads of the known samples. Sums run in a fixed order, so every CPU agrees."""

import math

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel

KNOWN, LOWEST, HIGHEST, MEAN, SD = range(5)


def describe(x: Floats, bounds: Ints) -> Floats:
    """Return the rows KNOWN, LOWEST, HIGHEST, MEAN and SD, with a column for each series.

    The SD has ddof=1. What a series has too few samples for is 0.
    """
    facts = np.zeros((5, len(bounds) - 1))
    _describe(x, bounds, facts)
    return facts


def describe_one(x: Floats) -> list[float]:
    """Do as `describe` for one series. On a short one, NumPy's SD alone takes thrice as long."""
    facts: list[float] = describe(x, np.array((0, len(x)))).ravel().tolist()
    return facts


@kernel
def _describe(x: Floats, bounds: Ints, facts: Floats) -> None:
    for series in range(len(bounds) - 1):
        start, end = bounds[series], bounds[series + 1]
        while start < end and x[start] != x[start]:
            start += 1
        if start == end:
            continue
        # Summing from the first sample keeps an offset out of the rounding, and gives a
        # constant series an SD of exactly zero.
        first = lowest = highest = x[start]
        known, total, squares = 0, 0.0, 0.0
        for i in range(at(start), at(end)):
            value = x[i]
            known += value == value
            total += value - first if value == value else 0.0
            lowest = value if value < lowest else lowest
            highest = value if value > highest else highest
        mean = first + total / known
        for i in range(at(start), at(end)):
            square = (x[i] - mean) * (x[i] - mean)
            squares += square if square == square else 0.0
        facts[KNOWN, series], facts[MEAN, series] = known, mean
        facts[LOWEST, series], facts[HIGHEST, series] = lowest, highest
        facts[SD, series] = math.sqrt(squares / (known - 1)) if known > 1 else 0.0


@kernel
def count_whole(x: Floats, bounds: Ints, length: int, delays: Ints, counts: Ints) -> None:
    """Count in each series the runs of `length` samples, a delay apart, that are all known."""
    for series in range(len(counts)):
        delay, count = delays[series], 0
        for phase in range(min(delay, bounds[series + 1] - bounds[series])):
            run = 0
            for i in range(bounds[series] + phase, bounds[series + 1], delay):
                run = (run + 1) * (x[at(i)] == x[at(i)])
                count += run >= length
        counts[series] = count
