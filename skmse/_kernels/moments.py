"""Means and spreads. Sums run in a fixed order, so every CPU gives the same bits."""

import math

import numpy as np

from skmse._arrays import Floats
from skmse._kernels.jit import at, kernel


@kernel
def window_means(x: Floats, width: int, first: int, step: int) -> Floats:
    """Average the whole windows of `width` samples that start at first, first + step, ..."""
    means = np.empty(max(0, (len(x) - first - width) // step + 1))
    for i in range(len(means)):
        start, total = first + i * step, 0.0
        for k in range(width):
            total += x[at(start + k)]
        means[i] = total / width
    return means


@kernel
def mean_and_sd(x: Floats) -> tuple[float, float]:
    """Return the mean and the SD with ddof=1, of two or more samples.

    Summing from the first sample keeps an offset out of the rounding, and gives a
    constant series an SD of exactly zero.
    """
    total = 0.0
    for i in range(len(x)):
        total += x[i] - x[0]
    mean = x[0] + total / len(x)
    squares = 0.0
    for i in range(len(x)):
        squares += (x[i] - mean) * (x[i] - mean)
    return mean, math.sqrt(squares / (len(x) - 1))


@kernel
def spreads_beyond(x: Floats, limit: float) -> bool:
    """Tell whether max - min exceeds `limit`; the first few samples usually settle it."""
    lowest = highest = x[0]
    for i in range(len(x)):
        lowest, highest = min(lowest, x[i]), max(highest, x[i])
        if highest - lowest > limit:
            return True
    return False
