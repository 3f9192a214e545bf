"""Count the matches of a few short series pair by pair, where ranking them would take longer."""

import math

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import at, kernel

MOST_SAMPLES = 500
LONGEST_TEMPLATE = 3


@kernel
def count_directly(
    x: Floats, bounds: Ints, tolerances: Floats, m: int, delays: Ints, counts: Ints
) -> None:
    """Count the pairs of whole templates that match in m samples, and in m + 1.

    The loop always compares three samples and the next. A shorter template repeats its last.
    """
    for series in range(len(tolerances)):
        r = tolerances[series]
        delay = delays[series]
        firsts = x[bounds[series] : bounds[series + 1]]
        seconds = firsts[min(1, m - 1) * delay :]
        thirds = firsts[min(2, m - 1) * delay :]
        nexts = firsts[m * delay :]
        shorter = longer = 0
        for i in range(len(nexts)):
            first, second, third, following = firsts[i], seconds[i], thirds[i], nexts[i]
            if math.isnan(following):
                continue
            for j in range(at(i + 1), at(len(nexts))):
                distance = abs(nexts[j] - following)
                matches = (abs(firsts[j] - first) <= r) & (abs(seconds[j] - second) <= r)
                matches &= (abs(thirds[j] - third) <= r) & (distance == distance)
                shorter += matches
                longer += matches & (distance <= r)
        counts[series, 0] = shorter
        counts[series, 1] = longer
