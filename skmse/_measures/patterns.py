"""What the entropies of symbol patterns share."""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._checks import check_integer
from skmse._limits import MAX_PATTERNS, MAX_SYMBOLS

# Sampled RR intervals fall exactly on the edges between symbols, where rounding would
# otherwise decide, and differently in seconds than in milliseconds.
EDGE_SLACK = 1e-9

_LARGEST_TABLE = 4096


def check_symbols(name: str, value: int, m: int, pattern_length: int) -> int:
    """Require a number of symbols whose patterns can be numbered in 64 bits."""
    n_symbols = check_integer(name, value, 2, MAX_SYMBOLS)
    if n_symbols**pattern_length > MAX_PATTERNS:
        raise ValueError(
            f"{name}={value!r} with m={m!r} gives {n_symbols}**{pattern_length} patterns; "
            f"the limit is 2**{MAX_PATTERNS.bit_length() - 1}. Lower one of them."
        )
    return n_symbols


def occurrences(patterns: Ints, n_possible: int, weights: Floats | None = None) -> Floats | Ints:
    """Count, or sum the weights of, each pattern that occurs."""
    if n_possible > _LARGEST_TABLE:
        patterns = np.unique(patterns, return_inverse=True)[1]
    counts = np.bincount(patterns, weights)
    return counts[counts > 0]


def shannon_entropy(counts: Floats | Ints) -> float:
    """Return -sum(p ln p), p being the shares of the positive `counts`."""
    p = counts / counts.sum()
    return 0.0 - float((p * np.log(p)).sum())
