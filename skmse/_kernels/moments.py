"""Means and spreads of the known samples. Sums run in a fixed order, so every CPU agrees."""

import math

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel, subroutine

KNOWN, LOWEST, HIGHEST, MEAN, SD = range(5)
Facts = tuple[float, float, float, float, float]


def describe(x: Floats, bounds: Ints) -> Floats:
    """Return the rows KNOWN, LOWEST, HIGHEST, MEAN and SD, with a column for each series.

    The SD has ddof=1. What a series has too few samples for is 0.
    """
    facts = np.empty((5, len(bounds) - 1))
    _describe(x, bounds, facts)
    return facts


@subroutine
def _facts_of(x: Floats) -> Facts:
    """Do as `describe` for one series. On a short one, NumPy's SD alone takes ten times as long."""
    start = 0
    while start < len(x) and x[start] != x[start]:
        start += 1
    if start == len(x):
        return 0.0, 0.0, 0.0, 0.0, 0.0
    # Summing from the first sample keeps an offset out of the rounding, and gives a
    # constant series an SD of exactly zero.
    first = lowest = highest = x[start]
    known, total, squares = 0, 0.0, 0.0
    for value in x[start:]:
        known += value == value
        total += value - first if value == value else 0.0
        lowest = value if value < lowest else lowest
        highest = value if value > highest else highest
    mean = first + total / known
    for value in x[start:]:
        square = (value - mean) * (value - mean)
        squares += square if square == square else 0.0
    sd = math.sqrt(squares / (known - 1)) if known > 1 else 0.0
    return 1.0 * known, lowest, highest, mean, sd


describe_one = kernel(_facts_of)


@kernel
def _describe(x: Floats, bounds: Ints, facts: Floats) -> None:
    for series in range(len(bounds) - 1):
        for row, fact in enumerate(_facts_of(x[bounds[series] : bounds[series + 1]])):
            facts[row, series] = fact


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
