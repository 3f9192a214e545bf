"""Distribution entropy (Li et al., 2015)."""

import math
from collections.abc import Sequence

import numpy as np

from skmse._arrays import Floats
from skmse._checks import check_integer
from skmse._kernels.histogram import binned_entropies, distance_ranges
from skmse._kernels.pairs import embed
from skmse._limits import MAX_SYMBOLS
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates
from skmse._measures.grainings import RefinedComposite, methods_except
from skmse._measures.patterns import EDGE_SLACK
from skmse._measures.signal import Signals
from skmse._measures.templates import MIN_TEMPLATES, TemplateMeasure


class DistributionEntropy(TemplateMeasure):
    """DistEn = -sum(p ln p) / ln(n_bins), over equal bins of the distances between templates."""

    command = "mdiste"
    labels = {"mdiste": "Distribution entropy"}
    source = "Li et al. 2015"
    distorted_by = ("SD", "range")
    methods = methods_except(RefinedComposite)

    def __init__(self, m: int, n_bins: int, delay: int, coarse_graining: str) -> None:
        super().__init__(m, delay, coarse_graining)
        self.n_bins = check_integer("n_bins", n_bins, 2, MAX_SYMBOLS)

    def coarsest_step(self, signals: Signals) -> Floats:
        return 2 * (signals.highest - signals.lowest) / self.n_bins

    def longest(self, scales: Sequence[int], n_channels: int) -> int:
        return self.graining.longest_for_pairs(scales, (self.m + 2) / 4)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        gaps = coarse.oversampling
        # As many templates as sample entropy has, though their next sample is not used.
        templates = embed(coarse.values, coarse.bounds, self.m, self.delay * gaps, gaps, spare=1)
        too_short = np.diff(templates.bounds) < gaps + MIN_TEMPLATES - 1
        least, greatest = distance_ranges(templates)
        rounding = coarse.original.rounding[coarse.rows]
        has_range = greatest - least > rounding
        # A distance d falls in the bin floor(d * factor + offset).
        factors = self.n_bins / np.where(has_range, greatest - least, np.inf)
        # Only where templates are tied does the series lie on a grid, with distances on the edges.
        slack = np.where(least <= rounding, coarse.tie_widths, 0)
        offsets = EDGE_SLACK - np.where(has_range, least - slack, 0) * factors
        entropies = binned_entropies(templates, factors, offsets, self.n_bins)
        return Estimates.of(entropies / math.log(self.n_bins)).unless(too_short, Cause.TOO_SHORT)
