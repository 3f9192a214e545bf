"""The match counter behind sample, cross and q entropy: rank once, then count.

Large arrays are allocated here and not in the kernels, because NumPy asks the system for
huge pages and numba does not.
"""

from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints, Ranks, Words
from skmse._kernels.blocks import count_by_blocks
from skmse._kernels.grid import count_by_grid
from skmse._kernels.jit import kernel, signed
from skmse._kernels.ranks import LOW, RANK, holds, rank_pair, rank_series, shuffle_table

# The blocks' cost grows with the matches of one sample, and the grid's with the delay.
# They break even near this many matches for each sample, plus so many for each delay.
_GRID_FROM_MATCHES = 4000
_MATCHES_PER_DELAY = 500


class Ranking(NamedTuple):
    """One series, or a pair, reduced to integers for one tolerance."""

    table: Ranks
    ranges: Ranks
    order: Ints
    box_order: Ints
    close_pairs: int
    """Pairs of single samples that match."""
    is_cross: bool

    def pairs_among(self, n: int) -> int:
        """Return the number of pairs that `n` templates form."""
        return n * n if self.is_cross else n * (n - 1) // 2


def rank(x: Floats, r: float) -> Ranking:
    """Prepare to count pairs of distinct templates of `x`, each pair once."""
    table, ranges = np.empty((len(x), 3), np.uint32), np.empty((3, len(x)), np.uint32)
    order = x.argsort()
    return Ranking(table, ranges, order, order, rank_series(x, order, r, table, ranges), False)


def rank_cross(u: Floats, v: Floats, r: float) -> Ranking:
    """Prepare to count every pair of a template of `u` and one of `v`, equally long."""
    table, ranges = np.empty((len(u), 3), np.uint32), np.empty((2, len(u)), np.uint32)
    u_order, v_order = u.argsort(), v.argsort()
    close_pairs = rank_pair(u, u_order, v, v_order, r, table, ranges)
    return Ranking(table, ranges, v_order, u_order, close_pairs, True)


def shuffled(ranking: Ranking, noise: Words) -> Ranking:
    """Return the ranking of the same series shuffled, given a random word for each sample."""
    table, order = shuffle_table(ranking.table, noise)
    return Ranking(table, ranking.ranges, order, order, ranking.close_pairs, False)


def count_matches(ranking: Ranking, m: int, delay: int, min_gap: int = 1) -> tuple[int, int]:
    """Count the pairs among the N - m * delay templates that match in m and in m + 1 samples.

    There must be at least one template. Within one series, pairs that start fewer than
    `min_gap` samples apart are left out.
    """
    table, ranges, order, box_order, close_pairs, is_cross = ranking
    size = len(table)
    n = size - m * delay
    if close_pairs == ranking.pairs_among(size):
        shorter = longer = ranking.pairs_among(n)
    elif m <= 2 and close_pairs > size * (_GRID_FROM_MATCHES + _MATCHES_PER_DELAY * delay):
        shorter, longer = count_by_grid(table, order, box_order, ranges, m, delay)
        if not is_cross:
            shorter, longer = (shorter - n) // 2, (longer - n) // 2
    else:
        start = LOW if is_cross else RANK
        shorter, longer = count_by_blocks(table, order, box_order, ranges, start, m, delay)
    if min_gap > 1:
        near = _count_neighbours(table, m, delay, min_gap)
        shorter, longer = shorter - near[0], longer - near[1]
    return shorter, longer


@kernel
def _count_neighbours(table: Ranks, m: int, delay: int, min_gap: int) -> tuple[int, int]:
    """Count the matches between templates that start fewer than `min_gap` samples apart."""
    n = len(table) - m * delay
    close, matching = np.empty(len(table), np.uint8), np.empty(n, np.uint8)
    shorter = longer = 0
    for gap in range(1, min(min_gap, n)):
        for i in range(len(table) - gap):
            close[i] = holds(table, i, i + gap)
        matching[:] = 1
        for k in range(m + 1):
            sample, count = close[k * delay :], 0
            for i in range(n - gap):
                matching[i] &= sample[i]
                count += signed(matching[i])
            shorter += count if k == m - 1 else 0
            longer += count if k == m else 0
    return shorter, longer
