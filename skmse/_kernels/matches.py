"""The match counter behind sample, cross and q entropy: rank once, then count.

Three kernels count the same thing: `short` for short series, `grid` where each sample has
thousands of matches, and `blocks` for the rest.
"""

import numpy as np

from skmse._arrays import Flags, Floats, Ints, Ranks
from skmse._kernels.bitset import empty_rows
from skmse._kernels.blocks import Space, count_in_boxes, count_in_each_box, gather_axes, index_space
from skmse._kernels.grid import count_by_grid, prefers_grid
from skmse._kernels.jit import at, kernel, signed
from skmse._kernels.ranks import HIGH, LOW, RANK, Ranking, rank
from skmse._kernels.short import LONGEST, count_short, is_short


def matches_within(ranking: Ranking, m: int, delays: Ints, templates: Ints, gaps: Ints) -> Ints:
    """Do as `count_matches` in each series, over the templates that start at least a gap apart."""
    counts = count_matches(ranking, m, delays, templates)
    if gaps.max() > 1:
        counts -= _count_neighbours(ranking, m, delays, gaps)
    return counts


def matches_across(
    u: Floats, v: Floats, bounds: Ints, tolerances: Floats, m: int, delays: Ints, templates: Ints
) -> Ints:
    """Do as `count_matches`, over the pairs of a template of `u` and one of `v`."""
    return count_matches(rank(u, v, bounds, tolerances), m, delays, templates)


def count_matches(ranking: Ranking, m: int, delays: Ints, templates: Ints) -> Ints:
    """Count in each series the pairs of templates that match in m and in m + 1 samples.

    `templates` has the number of those whose m + 1 samples are all known; no others count.
    Within one series, each pair of distinct templates counts once.
    """
    bounds, known, table, *_, order, _, _, is_cross = ranking
    counts = np.zeros((len(known), 2), np.int64)
    short = is_short(bounds[1:] - bounds[:-1], m, delays)
    if short.any():
        prefixes = empty_rows(min(len(table), LONGEST) + 1)
        count_short(table, order, bounds, known, short, is_cross, m, delays, prefixes, counts)
        counts[short] = ranking.distinct(counts[short], templates[short, None])
    long = (~short & (templates > 0)).nonzero()[0].tolist()
    if long:
        longest = int(known.max())
        space = index_space(max(m, 2), longest)
        above = np.arange(1, longest + 1, dtype=np.uint32)
        for k in long:
            counts[k] = _count_long(ranking, k, m, int(delays[k]), int(templates[k]), above, space)
    return counts


def template_axes(ranking: Ranking, series: int, m: int, delay: int) -> tuple[Ranks, Ranks, Ranks]:
    """Return one series' axes for the blocks, and the boxes' ranges on the sorted axis."""
    table, order, box_order, lows, highs = _one(ranking, series)
    # The blocks need two axes, so at m = 1 the first sample serves twice.
    offsets = np.arange(min(m - 1, 1) * delay, m * delay + 1, delay)
    return gather_axes(table, order, box_order, offsets), lows, highs


def mean_log_matches(ranking: Ranking, m: int, delay: int, chosen: Flags) -> Floats:
    """Return the mean log share of the templates that match each one, of m and of m + 1 samples."""
    means, longest = np.zeros((len(chosen), 2)), int(ranking.known.max())
    space, logs = index_space(max(m, 2), longest), np.log(np.arange(longest + 1).clip(1))
    for k in np.flatnonzero(chosen).tolist():
        means[k] = _mean_logs(count_in_each_box(*template_axes(ranking, k, m, delay), space), logs)
    return means


@kernel
def _mean_logs(counts: Ints, logs: Floats) -> tuple[float, float]:
    shorter, longer, n_shorter, n_longer = 0.0, 0.0, 0, 0
    for both in counts:
        low, high = both & 2**32 - 1, both >> 32
        shorter, longer = shorter + logs[at(low)], longer + logs[at(high)]
        n_shorter, n_longer = n_shorter + (low > 0), n_longer + (high > 0)  # it matches itself
    return shorter / n_shorter - logs[n_shorter], longer / n_longer - logs[n_longer]


def count_close_vectors(vectors: Floats, bounds: Ints, r: float) -> Ints:
    """Count in each run of columns the pairs that lie within r on every row."""
    (n_rows, n), counts = vectors.shape, np.zeros(len(bounds) - 1, np.int64)
    rows = np.append(0, bounds[1:] + n * np.arange(n_rows)[:, None])
    ranking = rank(vectors.ravel(), None, rows, np.full(len(rows) - 1, r))
    # The blocks need two axes beside the sorted one, so a row may serve twice.
    others = np.arange(1, n_rows) if n_rows > 2 else np.full(2, n_rows - 1)
    sizes = bounds[1:] - bounds[:-1]
    space, above = index_space(len(others), sizes.max()), np.arange(1, n + 1, dtype=np.uint32)
    for k in np.flatnonzero(sizes > 1).tolist():
        own = slice(bounds[k], bounds[k + 1])
        order = ranking.order[own]
        axes = gather_axes(ranking.table, order, order, n * others + own.start)
        counts[k] = count_in_boxes(axes, above[: sizes[k]], ranking.highs[own], space)[1]
    return counts


def _count_neighbours(ranking: Ranking, m: int, delays: Ints, gaps: Ints) -> Ints:
    """Count, as `count_matches` does, the pairs that start fewer than a gap apart."""
    counts = np.zeros((len(gaps), 2), np.int64)
    known, close, matching = np.empty((3, len(ranking.table)), np.uint8)
    _count_near_pairs(
        ranking.table, ranking.bounds, m, delays, gaps, known, close, matching, counts
    )
    return counts


def _one(ranking: Ranking, series: int) -> tuple[Ranks, Ranks, Ranks, Ranks, Ranks]:
    start, end = ranking.bounds[series : series + 2].tolist()
    known = slice(start, start + ranking.known[series])
    orders = ranking.order[known], ranking.box_order[known]
    return ranking.table[start:end], *orders, ranking.lows[known], ranking.highs[known]


def _count_long(
    ranking: Ranking, series: int, m: int, delay: int, templates: int, above: Ranks, space: Space
) -> tuple[int, int]:
    size, close_pairs = int(ranking.known[series]), int(ranking.close_pairs[series])
    if close_pairs == ranking.pairs_among(size):
        return (ranking.pairs_among(templates),) * 2
    if m <= 2 and prefers_grid(size, close_pairs):
        shorter, longer = count_by_grid(*_one(ranking, series), m, delay)
        return ranking.distinct(shorter, templates), ranking.distinct(longer, templates)
    axes, lows, highs = template_axes(ranking, series, m, delay)
    # Within one series, a box looks only at the points that rank above it.
    return count_in_boxes(axes, lows if ranking.is_cross else above[:size], highs, space)


@kernel
def _count_near_pairs(
    tables: Ranks,
    bounds: Ints,
    m: int,
    delays: Ints,
    gaps: Ints,
    known: np.ndarray,
    close: np.ndarray,
    matching: np.ndarray,
    counts: Ints,
) -> None:
    for series in range(len(gaps)):
        table, delay = tables[bounds[series] : bounds[series + 1]], delays[series]
        n = len(table) - m * delay
        for i in range(n):
            known[i] = table[at(i + m * delay), HIGH] > 0
        for gap in range(1, min(gaps[series], n)):
            for i in range(len(table) - gap):
                other = table[at(i + gap), RANK]
                close[i] = (table[i, LOW] <= other) & (other < table[i, HIGH])
            for i in range(n - gap):
                matching[i] = known[i] & known[at(i + gap)]
            for k in range(m + 1):
                sample, count = close[k * delay :], 0
                for i in range(n - gap):
                    matching[i] &= sample[i]
                    count += signed(matching[i])
                if k >= m - 1:
                    counts[series, k - (m - 1)] += count
