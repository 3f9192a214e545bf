"""Entropies of several channels (Ahmed and Mandic, 2011; Azami et al., 2019)."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._checks import check_number
from skmse._kernels.matches import count_close_vectors
from skmse._kernels.pairs import embed
from skmse._kernels.patterns import ENTROPY, count_patterns
from skmse._limits import MAX_CHOICES, MAX_SAMPLES, MAX_SAMPLES_TIMES_M
from skmse._measures.coarse import CoarseSeries
from skmse._measures.dispersion import normal_classes
from skmse._measures.estimates import Cause, Estimates, log_ratio
from skmse._measures.grainings import MovingAverage, methods_except
from skmse._measures.patterns import check_symbols, of_enough_patterns
from skmse._measures.templates import TemplateMeasure


def _unless_flat(estimates: Estimates, channels: Sequence[CoarseSeries]) -> Estimates:
    """Leave out what has a flat channel among others, since that cannot be put on their scale."""
    if len(channels) == 1:
        return estimates
    is_flat = np.any([channel.sds() == 0 for channel in channels], axis=0)
    return estimates.unless(channels[0].any_in_pool(is_flat), Cause.FLAT)


class MultivariateSampleEntropy(TemplateMeasure):
    """ln(B / A), for the shares of pairs that match among vectors of m samples of each channel.

    For A, each vector is extended by the next sample of one channel at a time.
    """

    command = "mvmse"
    labels = {"mvmse": "Multivariate sample entropy"}
    source = "Ahmed and Mandic 2011"
    methods = methods_except(MovingAverage)

    def __init__(self, m: int, r: float, delay: int, coarse_graining: str) -> None:
        super().__init__(m, delay, coarse_graining)
        self.r = check_number("r", r)

    @property
    def relative_r(self) -> float:
        return self.r

    def longest(self, scales: Sequence[int], n_channels: int) -> int:
        values = n_channels * (self.m * n_channels + 1)  # in the extended vectors, for each sample
        by_time = self.graining.longest_for_pairs(scales, n_channels * values / 1000)
        return min(MAX_SAMPLES // values, by_time)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        first = channels[0]
        delays, n_vectors, too_short = self._count_templates(first)
        embedded = [
            embed(channel.standardised(), channel.bounds, self.m + 1, delays, channel.oversampling)
            for channel in channels
        ]
        bounds = embedded[0].bounds
        longer = [templates.values[:, : bounds[-1]] for templates in embedded]
        shorter = [templates[:-1] for templates in longer]
        B = self._share_matching(first, np.concatenate(shorter), bounds, n_vectors)

        p = len(channels)
        in_each = [np.concatenate([*shorter[:k], longer[k], *shorter[k + 1 :]]) for k in range(p)]
        extended = np.stack(in_each, axis=2).reshape(p * self.m + 1, -1)
        A = self._share_matching(first, extended, p * bounds, p * n_vectors)
        estimates = log_ratio(B, A).unless(B == 0, Cause.NO_MATCHES)
        return _unless_flat(estimates, channels).unless(too_short, Cause.TOO_SHORT)

    def _share_matching(
        self, coarse: CoarseSeries, vectors: Floats, bounds: Ints, n: Ints
    ) -> Floats:
        matches = coarse.pooled(count_close_vectors(vectors, bounds, self.r))
        n_pairs = coarse.pooled(n * (n - 1) // 2)
        shares: Floats = matches / np.maximum(n_pairs, 1)
        return shares


class MultivariateDispersionEntropy(TemplateMeasure):
    """-sum(p ln p), over every choice of m from the m classes of each channel, joined."""

    command = "mvmde"
    labels = {"mvmde": "Multivariate dispersion entropy"}
    source = "Azami et al. 2019"

    def __init__(self, m: int, c: int, delay: int, coarse_graining: str) -> None:
        super().__init__(m, delay, coarse_graining)
        self.c = check_symbols("c", c, self.m, self.m)

    def longest(self, scales: Sequence[int], n_channels: int) -> int:
        n_choices = math.comb(self.m * n_channels, self.m)
        if n_choices > MAX_CHOICES:
            raise ValueError(
                f"m={self.m} with {n_channels} channels gives {n_choices:.3g} patterns for each "
                f"sample; the limit is {MAX_CHOICES:,}. Lower m, or take fewer channels."
            )
        is_hashed = self.c**self.m > MAX_SAMPLES  # and then each pattern may take memory
        most_patterns = MAX_SAMPLES if is_hashed else MAX_SAMPLES_TIMES_M
        return min(MAX_SAMPLES // n_channels, most_patterns // n_choices)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        first = channels[0]
        delays = self._delays(first)
        symbols = np.array([normal_classes(each, self.c, False) for each in channels])
        choices = np.array(list(combinations(range(self.m * len(channels)), self.m)))
        counted = count_patterns(
            symbols, first.bounds, first.pools, delays, self.m, choices, self.c
        )
        estimates = of_enough_patterns(first, counted[:, ENTROPY], self.m, delays)
        return _unless_flat(estimates, channels)
