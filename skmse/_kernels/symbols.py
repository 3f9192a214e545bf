"""From samples to symbols, and from runs of symbols to numbered patterns."""

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._kernels.jit import kernel


@kernel
def classify(x: Floats, centre: float, edges: Floats) -> Ints:
    """Count the edges that each sample reaches, measured from `centre`."""
    classes = np.zeros(len(x), np.int64)
    for edge in edges:
        for i in range(len(x)):
            classes[i] += x[i] - centre >= edge
    return classes


@kernel
def number_patterns(symbols: Ints, n_symbols: int, length: int, delay: int) -> Ints:
    """Read each run of `length` symbols as a number, the earliest symbol first."""
    patterns = np.zeros(len(symbols) - (length - 1) * delay, np.int64)
    for k in range(length):
        digits = symbols[k * delay :]
        for i in range(len(patterns)):
            patterns[i] = patterns[i] * n_symbols + digits[i]
    return patterns
