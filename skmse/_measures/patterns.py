"""What the entropies of symbol patterns share."""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._checks import check_integer
from skmse._kernels.patterns import ENTROPY, count_patterns
from skmse._kernels.symbols import classify
from skmse._limits import MAX_PATTERNS, MAX_SYMBOLS
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates

# Sampled RR intervals fall exactly on the edges between symbols, where rounding would
# otherwise decide, and differently in seconds than in milliseconds.
EDGE_SLACK = 1e-9

# With this, every measure needs m + 3 samples at delay 1.
MIN_PATTERNS = 4


def check_symbols(name: str, value: int, m: int, pattern_length: int) -> int:
    """Require a number of symbols whose patterns can be numbered in 64 bits."""
    n_symbols = check_integer(name, value, 2, MAX_SYMBOLS)
    if n_symbols**pattern_length > MAX_PATTERNS:
        raise ValueError(
            f"{name}={value!r} with m={m!r} gives {n_symbols}**{pattern_length} patterns; "
            f"the limit is 2**{MAX_PATTERNS.bit_length() - 1}. Lower one of them."
        )
    return n_symbols


def classes(coarse: CoarseSeries, centres: Floats, widths: Floats, edges: Floats) -> Ints:
    """Give each sample the number of the edges, ``centre + edge * width``, that it reaches."""
    symbols = np.empty(len(coarse.values), np.int64)
    centres = centres - coarse.tie_widths
    classify(coarse.values, coarse.bounds, centres, widths, edges, symbols)
    return symbols


def pattern_entropy(
    coarse: CoarseSeries, symbols: Ints, n_symbols: int, length: int, delays: Ints
) -> Floats:
    """Return -sum(p ln p) over the runs of `length` symbols, for each pool."""
    return count_runs(coarse, symbols, n_symbols, length, length, delays)[:, ENTROPY]


def count_runs(
    coarse: CoarseSeries, symbols: Ints, n_symbols: int, length: int, span: int, delays: Ints
) -> Floats:
    """Do `count_patterns` for the first `length` symbols of each whole run of `span`."""
    choices = np.arange(length)[None]
    return count_patterns(
        symbols[None], coarse.bounds, coarse.pools, delays, span, choices, n_symbols
    )


def of_enough_patterns(coarse: CoarseSeries, entropies: Floats, m: int, delays: Ints) -> Estimates:
    """Keep the entropies of the pools whose series all have enough windows of m samples."""
    too_few = coarse.any_in_pool(coarse.n_whole(m, delays) < MIN_PATTERNS)
    return Estimates.of(entropies).unless(too_few, Cause.TOO_SHORT)
