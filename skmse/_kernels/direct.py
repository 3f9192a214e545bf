"""Count the matches of one short series pair by pair, where ranking it would take longer.

Two templates a lag apart match in m samples if the last m pairs at that lag were all close. So
each pair of samples is compared once, and extends or ends the run of close pairs at its lag.
"""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import kernel

MOST_SAMPLES = 500


def count_directly(x: Floats, tolerance: float, m: int, delay: int) -> tuple[int, int]:
    """Count the pairs of whole templates that match in m samples, and in m + 1."""
    return _count(x, tolerance, m, delay, np.empty(len(x), np.int64))


@kernel
def _count(x: Floats, tolerance: float, m: int, delay: int, runs: Ints) -> tuple[int, int]:
    shorter = longer = 0
    for phase in range(min(delay, len(x))):
        for lag in range(len(runs)):
            runs[lag] = 0
        for i in range(phase, len(x), delay):
            sample = x[i]
            later = x[i + 1 :]
            for lag in range(len(later)):
                distance = abs(later[lag] - sample)
                matched = runs[lag] >= m
                shorter += matched & (distance == distance)
                longer += matched & (distance <= tolerance)
                runs[lag] = runs[lag] + 1 if distance <= tolerance else 0
    return shorter, longer
