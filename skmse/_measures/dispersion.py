"""Dispersion entropy (equation 8 of Fazan et al., 2018)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from skmse._arrays import Floats, Ints
from skmse._checks import check_choice, check_flag, check_integer
from skmse._kernels.moments import mean_and_sd
from skmse._kernels.symbols import classify, number_patterns
from skmse._limits import MAX_DELAY, MAX_M
from skmse._measures.base import Measure
from skmse._measures.coarse_graining import METHODS, spacing, versions
from skmse._measures.patterns import EDGE_SLACK, check_symbols, occurrences, shannon_entropy
from skmse._measures.signal import Signal

# With this, every measure needs m + 3 samples at delay 1.
_MIN_PATTERNS = 4


class DispersionEntropy(Measure):
    """Shannon entropy of the patterns of m classes."""

    names = ("mde",)
    shortest_for_threads = 20_000

    def __init__(
        self, m: int, c: int, delay: int, mapping: str, normalize: bool, coarse_graining: str
    ) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.c = check_symbols("c", c, self.m, self.m)
        self.delay = check_integer("delay", delay, 1, MAX_DELAY)
        self.mapping = check_choice("mapping", mapping, ("fixed", "varying"))
        self.normalize = check_flag("normalize", normalize)
        self.method = check_choice("coarse_graining", coarse_graining, METHODS)
        # floor(c * Phi(z) + slack) reaches class k where z reaches the kth of these.
        self._edges = ndtri((np.arange(1, self.c) - EDGE_SLACK) / self.c)

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        signal = signals[0]
        delay = self.delay * spacing(scale, self.method)
        patterns = [
            number_patterns(self._classes(signal, version), self.c, self.m, delay)
            for version in versions(
                signal, scale, self.method, (self.m - 1) * delay + _MIN_PATTERNS
            )
        ]
        n_possible = self.c**self.m
        if self.method == "refined_composite":
            # Each version weighs the same, though some are a pattern shorter.
            lengths = np.array([len(part) for part in patterns])
            weights = np.repeat(1 / lengths, lengths)
            entropy = shannon_entropy(occurrences(np.concatenate(patterns), n_possible, weights))
        else:
            entropies = [shannon_entropy(occurrences(part, n_possible)) for part in patterns]
            entropy = math.fsum(entropies) / len(entropies)
        return (entropy / math.log(n_possible) if self.normalize else entropy,)

    def _classes(self, signal: Signal, version: Floats) -> Ints:
        mean, sd = (signal.mean, signal.sd) if self.mapping == "fixed" else mean_and_sd(version)
        # Any SD puts a flat series in the class of its mean.
        return classify(version, mean, self._edges * (sd or 1.0))
