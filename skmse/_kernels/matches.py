"""The match counter behind sample, cross and q entropy: rank once, then count.

Three kernels count the same thing: `short` for short series, `grid` where each sample has
thousands of matches, and `blocks` for the rest. The largest arrays are allocated outside
them, because NumPy asks the system for huge pages and numba does not.
"""

from typing import NamedTuple

import numpy as np

from skmse._arrays import Floats, Ints, Ranks
from skmse._kernels.blocks import count_by_blocks
from skmse._kernels.grid import count_by_grid, prefers_grid
from skmse._kernels.jit import kernel, signed
from skmse._kernels.moments import mean_and_sd, spreads_beyond, window_means
from skmse._kernels.ranks import LOW, RANK, holds, rank_pair, rank_series, shuffle_table
from skmse._kernels.short import count_short, is_short


class Ranking(NamedTuple):
    """One series, or a pair, reduced to integers for one tolerance."""

    table: Ranks
    ranges: Ranks
    order: Ranks
    box_order: Ranks
    close_pairs: int
    """Pairs of single samples that match."""
    is_cross: bool

    def pairs_among(self, n: int) -> int:
        """Return the number of pairs that `n` templates form."""
        return n * n if self.is_cross else n * (n - 1) // 2


def rank(x: Floats, r: float) -> Ranking:
    """Prepare to count pairs of distinct templates of `x`, each pair once."""
    table, ranges = np.empty((len(x), 3), np.uint32), np.empty((3, len(x)), np.uint32)
    order = np.empty(len(x), np.uint32)
    return Ranking(table, ranges, order, order, rank_series(x, r, order, table, ranges), False)


def rank_cross(u: Floats, v: Floats, r: float) -> Ranking:
    """Prepare to count every pair of a template of `u` and one of `v`, equally long."""
    table, ranges = np.empty((len(u), 3), np.uint32), np.empty((2, len(u)), np.uint32)
    u_order, v_order = np.empty(len(u), np.uint32), np.empty(len(v), np.uint32)
    close_pairs = rank_pair(u, v, r, u_order, v_order, table, ranges)
    return Ranking(table, ranges, v_order, u_order, close_pairs, True)


def shuffled(ranking: Ranking, stream: np.random.PCG64) -> Ranking:
    """Return the ranking of the same series shuffled.

    NumPy promises that the raw words of PCG64 never change, but not so its own shuffles.
    """
    table, order = shuffle_table(ranking.table, stream.random_raw((len(ranking.table) + 1) // 2))
    return Ranking(table, ranking.ranges, order, order, ranking.close_pairs, False)


def count_matches(ranking: Ranking, m: int, delay: int, min_gap: int = 1) -> tuple[int, int]:
    """Count the pairs among the N - m * delay templates that match in m and in m + 1 samples.

    There must be at least one template. Within one series, pairs that start fewer than
    `min_gap` samples apart are left out.
    """
    table, ranges, order, box_order, close_pairs, is_cross = ranking
    size = len(table)
    n, start = size - m * delay, LOW if is_cross else RANK
    if is_short(size, m, delay):
        shorter, longer = count_short(table, order, start, m, delay)
    elif close_pairs == ranking.pairs_among(size):
        shorter = longer = ranking.pairs_among(n)
    elif m <= 2 and prefers_grid(size, close_pairs, delay):
        shorter, longer = count_by_grid(table, order, box_order, ranges, m, delay)
        if not is_cross:
            shorter, longer = (shorter - n) // 2, (longer - n) // 2
    else:
        shorter, longer = count_by_blocks(table, order, box_order, ranges, start, m, delay)
    if min_gap > 1:
        near = _count_neighbours(table, m, delay, min_gap)
        shorter, longer = shorter - near[0], longer - near[1]
    return shorter, longer


@kernel
def count_at_scales(
    x: Floats, scales: Ints, rounding: float, r: float, varying: bool, m: int, delay: int
) -> Ints:
    """Count the matches in the block means of `x` at many scales, a row for each.

    This spares short series the calls from Python, which would take half of their time and
    keep threads waiting for the GIL. If `varying`, `r` is in SDs of each version.
    """
    counts = np.empty((len(scales), 2), np.int64)
    for k in range(len(scales)):
        version = window_means(x, scales[k], signed(0), scales[k])
        size = len(version)
        n = size - m * delay
        found = (n * (n - 1) // 2, n * (n - 1) // 2)  # a flat version matches throughout
        if spreads_beyond(version, rounding):
            table, ranges = np.empty((size, 3), np.uint32), np.empty((3, size), np.uint32)
            order = np.empty(size, np.uint32)
            distance = r * mean_and_sd(version)[1] if varying else r
            rank_series(version, distance, order, table, ranges)
            if is_short(size, m, delay):
                found = count_short(table, order, signed(RANK), m, delay)
            else:
                found = count_by_blocks(table, order, order, ranges, signed(RANK), m, delay)
        counts[k, 0], counts[k, 1] = found
    return counts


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
