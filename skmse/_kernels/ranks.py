"""From samples and a tolerance to integers. The tie rule stands here and nowhere else.

A sample v matches a sample u when ``abs(u - v) <= r`` in floating point. Subtraction
is monotone, so the samples that match u are consecutive in sorted order. Each sample
becomes a row (LOW, HIGH, RANK) of a table, and the test becomes
``LOW[u] <= RANK[v] < HIGH[u]``. All counting after that is exact integer work.

A missing sample, and no other, has a HIGH of 0. Its RANK is NO_POINT, so nothing matches it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from skmse._arrays import Floats, Ints, Ranks
from skmse._kernels.jit import at, kernel, signed
from skmse._kernels.sort import PADDING, Sorted, sort

LOW, HIGH, RANK = 0, 1, 2
NO_POINT = 2**32 - 1

_Count = TypeVar("_Count", int, Ints)
_WALKERS = PADDING - 1  # the last walker runs out on the padding


class Ranking(NamedTuple):
    """Series, or pairs of them, reduced to integers for their tolerances.

    Of a pair, u gives the boxes (LOW and HIGH) and v the points (RANK).
    """

    bounds: Ints
    known: Ints
    table: Ranks
    """A row for each sample, in time order."""
    lows: Ranks
    highs: Ranks
    """LOW and HIGH again, in the order of `box_order`."""
    order: Ranks
    box_order: Ranks
    """The places of the known samples of v, and of u, from lowest to highest."""
    close_pairs: Ints
    """Pairs of single samples that match."""
    is_cross: bool

    def pairs_among(self, n: _Count) -> _Count:
        """Return the number of pairs that `n` templates form."""
        return self.distinct(n * n, n)

    def distinct(self, ordered: _Count, n: _Count) -> _Count:
        """Turn ordered pairs of `n` templates into pairs. Within a series, each matches itself."""
        return ordered if self.is_cross else (ordered - n) // 2


def rank(u: Floats, v: Floats | None, bounds: Ints, tolerances: Floats) -> Ranking:
    """Rank each series of `u` against itself, or against that of `v`, which has its holes."""
    if v is None:
        return next(rankings(u, bounds, [tolerances]))
    boxes, points = sort(u, bounds), sort(v, bounds)
    highs = _reach(boxes, points, bounds, tolerances)
    reverse = _reach(points, boxes, bounds, tolerances)
    known, orders = boxes.known, (points.order, boxes.order)
    del boxes, points
    return _ranking(bounds, known, *orders, highs, reverse, is_cross=True)


def rankings(x: Floats, bounds: Ints, each_tolerances: Sequence[Floats]) -> Iterator[Ranking]:
    """Rank each series against itself for several tolerances, with one sort."""
    ordered = sort(x, bounds)
    each_highs = [_reach(ordered, ordered, bounds, tolerances) for tolerances in each_tolerances]
    known, order = ordered.known, ordered.order
    del ordered
    for highs in each_highs:
        yield _ranking(bounds, known, order, order, highs, highs, is_cross=False)


def _ranking(
    bounds: Ints,
    known: Ints,
    order: Ranks,
    box_order: Ranks,
    highs: Ranks,
    reverse_highs: Ranks,
    is_cross: bool,
) -> Ranking:
    table, lows = np.empty((len(order), 3), np.uint32), np.zeros(len(order) + 1, np.uint32)
    pairs = np.empty(len(known), np.int64)
    _tabulate(bounds, known, order, box_order, highs, reverse_highs, lows, table, pairs)
    if not is_cross:
        pairs = (pairs - known) // 2
    return Ranking(bounds, known, table, lows, highs, order, box_order, pairs, is_cross)


def _reach(u: Sorted, v: Sorted, bounds: Ints, tolerances: Floats) -> Ranks:
    highs = np.zeros(len(u.order) + PADDING, np.uint32)
    # The padding must stay above everything, whatever r is.
    finite = np.minimum(tolerances, 1e300)
    _merge(u.values, v.values, bounds, u.known, finite, highs, np.empty(_WALKERS, np.int64))
    return highs


@kernel
def _merge(
    all_u: Floats,
    all_v: Floats,
    bounds: Ints,
    known: Ints,
    tolerances: Floats,
    all_highs: Ranks,
    in_u: Ints,
) -> None:
    """For each sorted u, count the sorted v that are at most r above it.

    This is a merge of 2n steps, each of which advances in u or in v. A step has to wait
    for the one before, so several walkers each take a stretch of the merge, in turn.
    """
    for series in range(len(known)):
        n, r, start = known[series], tolerances[series], bounds[series] + series * PADDING
        u, v, highs = all_u[start:], all_v[start:], all_highs[bounds[series] :]
        steps = (2 * n + _WALKERS - 1) // _WALKERS
        for walker in range(_WALKERS):
            done = walker * steps if walker * steps < 2 * n else 2 * n
            low, high = (done - n, n) if done > n else (0, done)
            while low < high:
                middle = (low + high) >> 1
                beyond = v[at(done - middle - 1)] - u[at(middle)] <= r
                low, high = (low, middle) if beyond else (middle + 1, high)
            in_u[walker] = low

        for taken in range(steps):
            for walker in range(_WALKERS):
                i = in_u[walker]
                j = (walker * steps if walker * steps < 2 * n else 2 * n) + taken - i
                found = signed(highs[at(i)])  # the next walker may have finished this u
                highs[at(i)] = j if j > found else found
                # On the padding this is inf - inf, which plain floats take without a warning.
                in_u[walker] = i + (not float(v[at(j)]) - float(u[at(i)]) <= r)
        for i in range(n, n + PADDING):
            highs[at(i)] = 0


@kernel
def _tabulate(
    bounds: Ints,
    known: Ints,
    order: Ranks,
    box_order: Ranks,
    highs: Ranks,
    reverse_highs: Ranks,
    lows: Ranks,
    table: Ranks,
    pairs: Ints,
) -> None:
    for series in range(len(known)):
        n, start = known[series], bounds[series]
        if start + n < bounds[series + 1]:
            for k in range(at(start), at(bounds[series + 1])):
                table[k, LOW], table[k, HIGH], table[k, RANK] = 0, 0, NO_POINT
        # The v too low to match a u are those whose own reach ends before it.
        for rank in range(n):
            lows[at(start + reverse_highs[at(start + rank)])] = rank + 1
        lows[start + n] = 0
        low = total = 0
        for rank in range(n):
            i = at(start + rank)
            low = signed(lows[i]) if lows[i] > low else low
            high, box = signed(highs[i]), at(start + box_order[i])
            lows[i] = low
            table[box, LOW], table[box, HIGH] = low + (high == 0), high + (high == 0)
            table[at(start + order[i]), RANK] = rank
            total += high - low
        pairs[series] = total
