"""From symbols to the Shannon entropy of their patterns: the one path for all such measures.

A window is `span` symbols, a delay apart, of every channel; it counts only if none is missing.
A pattern is a choice of the window's entries, read as a number. Its weight gathers in a table,
at the pattern's own number if all fit, and else at a hash of it.
"""

import math

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._interrupts import slices
from skmse._kernels.jit import at, kernel, signed, subroutine

ENTROPY, SINGLES, WEIGHT = range(3)

_GOLDEN = 0x9E3779B97F4A7C15
_ALWAYS_FITS = 4096
_SMALL = 256  # such a table is quicker to search than to keep a list of
_PATTERNS_AT_A_TIME = 2**27


def count_patterns(
    symbols: Ints,
    bounds: Ints,
    groups: Ints,
    delays: Ints,
    span: int,
    choices: Ints,
    n_symbols: int,
    weights: Floats | None = None,
) -> Floats:
    """Return the columns ENTROPY, SINGLES and WEIGHT, with a row for each group of series.

    `symbols` has a row for each channel. In `choices`, a row for each pattern of a window, an
    entry is ``channel * span + lag``. The series of a group weigh the same. SINGLES counts the
    patterns that occur once, and WEIGHT is the least that a series of the group has.
    """
    edges = bounds[groups]
    longest = int((edges[1:] - edges[:-1]).max())
    n_possible, most = n_symbols ** choices.shape[1], longest * len(choices)
    is_hashed = n_possible > max(_ALWAYS_FITS, 2 * most)
    size = 1 << (2 * most).bit_length() if is_hashed else n_possible
    table = np.zeros(size), np.empty(size * is_hashed, np.int64), np.empty(size + 1, np.int64)
    scratch = np.empty(longest), np.empty(longest, np.int64)
    given = symbols, np.empty(0) if weights is None else weights, bounds, delays, span, choices
    result = np.empty((len(groups) - 1, 3))
    for part in slices(len(result), _PATTERNS_AT_A_TIME // (most + 1)):
        _count(*given, n_symbols, groups[part.start :], *table, *scratch, result[part])
    return result


@subroutine
def _weigh(
    symbols: Ints, weights: Floats, start: int, delay: int, span: int, shares: Floats
) -> float:
    """Give each window of a series its weight, or 0 if it is not whole. Return their sum."""
    n = len(shares)
    for i in range(n):
        shares[i] = 1.0
    for entry in range(len(symbols) * span):
        digits = symbols[entry // span][start + entry % span * delay :]
        for i in range(n):
            shares[i] = shares[i] if digits[i] >= 0 else 0.0
    if len(weights) == 0:
        count = 0
        for i in range(n):
            count += shares[i] > 0
        return float(count)
    total = 0.0
    for i in range(n):
        shares[i] = weights[at(start + i)] if shares[i] > 0 else 0.0
        total += shares[i]
    return total


@subroutine
def _find(pattern: int, keys: Ints, sums: Floats) -> int:
    """Return a pattern's place in the hashed table."""
    place = signed(np.uint64(pattern) * np.uint64(_GOLDEN) >> np.uint64(24)) & (len(keys) - 1)
    while sums[at(place)] > 0 and keys[at(place)] != pattern:
        place = (place + 1) & (len(keys) - 1)
    keys[at(place)] = pattern
    return place


@kernel
def _count(
    symbols: Ints,
    weights: Floats,
    bounds: Ints,
    delays: Ints,
    span: int,
    choices: Ints,
    n_symbols: int,
    groups: Ints,
    sums: Floats,
    keys: Ints,
    used: Ints,
    shares: Floats,
    patterns: Ints,
    result: Floats,
) -> None:
    is_small = len(keys) == 0 and len(sums) <= _SMALL
    for group in range(len(result)):
        n_used, least = 0, math.inf
        for series in range(groups[group], groups[group + 1]):
            start, delay = bounds[series], delays[series]
            n = max(bounds[series + 1] - start - (span - 1) * delay, 0)
            weight = _weigh(symbols, weights, start, delay, span, shares[:n])
            least = min(least, weight)
            factor = 1 / weight if groups[group + 1] - groups[group] > 1 and weight > 0 else 1.0
            for choice in range(len(choices)):
                for i in range(n):
                    patterns[i] = 0
                for entry in choices[choice]:
                    digits = symbols[entry // span][start + entry % span * delay :]
                    for i in range(n):
                        patterns[i] = patterns[i] * n_symbols + digits[i]
                for i in range(n):
                    share = shares[i] * factor
                    if share > 0 and is_small:
                        sums[at(patterns[i])] += share
                    elif share > 0:
                        place = _find(patterns[i], keys, sums) if len(keys) else patterns[i]
                        used[at(n_used)] = place
                        n_used += sums[at(place)] == 0
                        sums[at(place)] += share

        for place in range(len(sums) if is_small else 0):
            used[at(n_used)] = place
            n_used += sums[place] > 0
        total, entropy, singles = 0.0, 0.0, 0
        for place in used[:n_used]:
            total += sums[at(place)]
        for place in used[:n_used]:
            p = sums[at(place)] / total
            entropy -= p * math.log(p)
            singles += sums[at(place)] == 1
            sums[at(place)] = 0
        result[group, ENTROPY], result[group, SINGLES] = entropy, singles
        result[group, WEIGHT] = least
