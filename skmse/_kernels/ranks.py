"""From samples and a tolerance to integers. The tie rule stands here and nowhere else.

A sample v matches a sample u when ``abs(u - v) <= r`` in floating point. Subtraction
is monotone, so the samples that match u are consecutive in sorted order. Each sample
becomes a row (LOW, HIGH, RANK) of a table, and the test becomes
``LOW[u] <= RANK[v] < HIGH[u]``. All counting after that is exact integer work.
"""

import numpy as np

from skmse._arrays import Floats, Ranks, Words
from skmse._kernels.jit import at, kernel, signed, step
from skmse._kernels.sort import sort

LOW, HIGH, RANK = 0, 1, 2

_WALKERS = 8
_PADDING = _WALKERS + 1  # infinities after the sorted samples, on which the last walker runs out


@step
def _matches_or_lower(v: float, u: float, r: float) -> bool:
    return v < np.inf and v - u <= r  # the padding is above everything, whatever r is


@step
def _highs(u: Floats, v: Floats, r: float) -> Ranks:
    """For each sorted u, count the sorted v that are at most r above it.

    This is a merge of 2n steps, each of which advances in u or in v. A step has to wait
    for the one before, so several walkers each take a stretch of the merge, in turn.
    """
    n = len(u) - _PADDING
    steps = (2 * n + _WALKERS - 1) // _WALKERS
    in_u = np.empty(_WALKERS, np.int64)
    for walker in range(_WALKERS):
        done = min(walker * steps, 2 * n)
        low, high = max(0, done - n), min(done, n)
        while low < high:
            middle = (low + high) >> 1
            beyond = _matches_or_lower(v[at(done - middle - 1)], u[at(middle)], r)
            low, high = (low, middle) if beyond else (middle + 1, high)
        in_u[walker] = low

    highs = np.empty(len(u), np.uint32)
    highs[:] = 0
    for taken in range(steps):
        for walker in range(_WALKERS):
            i = in_u[walker]
            j = min(walker * steps, 2 * n) + taken - i
            highs[at(i)] = max(highs[at(i)], j)  # the next walker may have finished this u
            in_u[walker] = i + (not _matches_or_lower(v[at(j)], u[at(i)], r))
    return highs[:n]


@step
def _lows(reverse_highs: Ranks) -> Ranks:
    """For each sorted u, count the v too low to match: those whose reach ends before it."""
    lows = np.empty(len(reverse_highs) + 1, np.uint32)
    lows[:] = 0
    for position in range(len(reverse_highs)):
        lows[reverse_highs[position]] = position + 1
    low = np.uint32(0)
    for position in range(len(lows)):
        low = max(low, lows[position])
        lows[position] = low
    return lows[:-1]


@kernel
def rank_series(x: Floats, r: float, order: Ranks, table: Ranks, ranges: Ranks) -> int:
    """Rank a series against itself, and count the pairs of distinct samples that match.

    `order` gets the samples' places from lowest to highest, `table` a row for each sample in
    time order, and `ranges` a column for each in sorted order. The RANK in `ranges` is one
    higher: the first rank above the sample's own.
    """
    values = sort(x, order, _PADDING)
    highs = _highs(values, values, r)
    lows = _lows(highs)
    pairs = 0
    for rank in range(len(x)):
        sample, low, high = at(order[rank]), lows[rank], highs[rank]
        table[sample, RANK], table[sample, LOW], table[sample, HIGH] = rank, low, high
        ranges[RANK, rank], ranges[LOW, rank], ranges[HIGH, rank] = rank + 1, low, high
        pairs += signed(high) - (rank + 1)
    return pairs


@kernel
def rank_pair(
    u: Floats, v: Floats, r: float, u_order: Ranks, v_order: Ranks, table: Ranks, ranges: Ranks
) -> int:
    """Rank `u` against `v`, as `rank_series` does: RANK is of v, LOW and HIGH are of u."""
    u_values, v_values = sort(u, u_order, _PADDING), sort(v, v_order, _PADDING)
    highs = _highs(u_values, v_values, r)
    lows = _lows(_highs(v_values, u_values, r))
    pairs = 0
    for rank in range(len(u)):
        sample, low, high = at(u_order[rank]), lows[rank], highs[rank]
        table[at(v_order[rank]), RANK] = rank
        table[sample, LOW], table[sample, HIGH] = low, high
        ranges[LOW, rank], ranges[HIGH, rank] = low, high
        pairs += signed(high) - signed(low)
    return pairs


@step
def holds(table: Ranks, box: int, point: int) -> bool:
    """Tell whether two samples match."""
    rank = table[at(point), RANK]
    return bool((table[at(box), LOW] <= rank) & (rank < table[at(box), HIGH]))


@kernel
def shuffle_table(table: Ranks, noise: Words) -> tuple[Ranks, Ranks]:
    """Return the table and the sort order of a shuffled series, without sorting again.

    The shuffle is Fisher and Yates's, inside out, and takes half a random word a sample.
    """
    source = np.empty(len(table), np.uint32)
    for i in range(len(table)):
        half = (noise[i >> 1] >> np.uint64(32 * (i & 1))) & np.uint64(2**32 - 1)
        j = (half * np.uint64(i + 1)) >> np.uint64(32)
        source[i] = source[j]
        source[j] = i
    shuffled = np.empty((len(table), 3), np.uint32)
    order = np.empty(len(table), np.uint32)
    for i in range(len(table)):
        rank, low, high = table[source[i], RANK], table[source[i], LOW], table[source[i], HIGH]
        shuffled[i, RANK], shuffled[i, LOW], shuffled[i, HIGH] = rank, low, high
        order[rank] = i
    return shuffled, order
