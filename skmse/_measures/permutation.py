"""Permutation entropy (Bandt and Pompe, 2002), and its weighted form (Fadlallah et al., 2013)."""

import math

import numpy as np

from skmse._checks import check_choice, check_flag, check_integer
from skmse._kernels.patterns import ENTROPY, WEIGHT, count_patterns
from skmse._kernels.symbols import rank_orders, template_variances
from skmse._limits import MAX_ORDER
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates
from skmse._measures.patterns import of_enough_patterns
from skmse._measures.templates import TemplateMeasure

_ONE_SYMBOL = np.zeros((1, 1), np.int64)


class PermutationEntropy(TemplateMeasure):
    """PermEn = -sum(p ln p), over the frequencies p of the rank orders of m samples."""

    command = "mpe"
    labels = {"mpe": "Permutation entropy"}
    source = "Bandt and Pompe 2002"
    distorted_by = ()

    def __init__(
        self, m: int, delay: int, weighted: bool, ties: str, normalize: bool, coarse_graining: str
    ) -> None:
        super().__init__(check_integer("m", m, 2, MAX_ORDER), delay, coarse_graining)
        self.weighted = check_flag("weighted", weighted)
        self.shares_ties = check_choice("ties", ties, ("first", "equal")) == "equal"
        self.normalize = check_flag("normalize", normalize)
        if self.weighted:
            self.source += "; Fadlallah et al. 2013"

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        delays = self._delays(coarse)
        orders = np.empty((1, len(coarse.values)), np.int64)
        ties = np.maximum(coarse.original.rounding[coarse.rows], coarse.tie_widths)
        rank_orders(coarse.values, coarse.bounds, delays, ties, self.m, self.shares_ties, orders[0])
        weights = None
        if self.weighted:
            weights = np.zeros(len(coarse.values))
            template_variances(coarse.values, coarse.bounds, delays, self.m, weights)
        counted = count_patterns(
            orders, coarse.bounds, coarse.pools, delays, 1, _ONE_SYMBOL, self.m**self.m, weights
        )
        largest = math.log(self._n_orders()) if self.normalize else 1
        estimates = of_enough_patterns(coarse, counted[:, ENTROPY] / largest, self.m, delays)
        return estimates.unless(counted[:, WEIGHT] == 0, Cause.FLAT)

    def _n_orders(self) -> int:
        if not self.shares_ties:
            return math.factorial(self.m)
        counts = [1]  # choose the k samples that share the lowest rank, and order the rest
        for n in range(1, self.m + 1):
            counts.append(sum(math.comb(n, k) * counts[n - k] for k in range(1, n + 1)))
        return counts[-1]
