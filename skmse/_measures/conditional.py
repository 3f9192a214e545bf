"""Corrected conditional entropy and self entropy (equations 1 to 4 of Bari et al., 2015)."""

from collections.abc import Sequence

import numpy as np

from skmse._arrays import Ints
from skmse._checks import check_choice, check_choices, check_integer
from skmse._kernels.moments import HIGHEST, LOWEST, describe
from skmse._kernels.patterns import ENTROPY, SINGLES, WEIGHT
from skmse._limits import MAX_M
from skmse._measures.base import MultiscaleMeasure
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates
from skmse._measures.patterns import EDGE_SLACK, check_symbols, classes, count_runs, pattern_entropy

_COLUMNS = {"conditional": "rmsce", "self": "rmsse", "shannon": "rmshe"}
_MIN_PATTERNS = 3


class ConditionalEntropy(MultiscaleMeasure):
    """Shannon entropy, split into the part that m past symbols predict and the rest.

    CE = H(pattern) - H(past) + ShE * the share of pasts that occur once, and SE = ShE - CE.
    """

    command = "rmsce"
    labels = {"rmsce": "Conditional entropy", "rmsse": "Self entropy", "rmshe": "Shannon entropy"}
    source = "Porta et al. 1998; Valencia et al. 2009; Bari et al. 2015"
    methods = ("butterworth", "mean")
    distorted_by = ("SD", "range")

    def __init__(
        self,
        m: int,
        n_bins: int,
        correction: str | None,
        measures: str | Sequence[str],
        coarse_graining: str,
    ) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.n_bins = check_symbols("n_bins", n_bins, self.m, self.m + 1)
        self.correction = check_choice("correction", correction, ("past", "pattern", None))
        self.measures = check_choices("measures", measures, tuple(_COLUMNS))
        super().__init__(coarse_graining)

    @property
    def names(self) -> Sequence[str]:
        return [_COLUMNS[measure] for measure in self.measures]

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        bins = self._bins(coarse)
        delays = coarse.oversampling
        L = self.m + 1
        patterns = count_runs(coarse, bins, self.n_bins, L, L, delays)
        pasts = count_runs(coarse, bins, self.n_bins, L - 1, L, delays)
        n_patterns = patterns[:, WEIGHT]

        shannon = pattern_entropy(coarse, bins, self.n_bins, 1, delays)
        conditional = patterns[:, ENTROPY] - pasts[:, ENTROPY]
        if self.correction is not None:
            counted = pasts if self.correction == "past" else patterns
            conditional += shannon * counted[:, SINGLES] / np.maximum(n_patterns, 1)
        values = {"conditional": conditional, "self": shannon - conditional, "shannon": shannon}
        estimates = Estimates.of(np.stack([values[name] for name in self.measures], axis=1))
        return estimates.unless(n_patterns < _MIN_PATTERNS, Cause.TOO_SHORT)

    def _bins(self, coarse: CoarseSeries) -> Ints:
        """Cut the range of each coarse series into equal bins."""
        facts = describe(coarse.values, coarse.bounds)
        # floor(n_bins * share + slack) reaches bin k where the share reaches the kth of these.
        edges = (np.arange(1, self.n_bins) - EDGE_SLACK) / self.n_bins
        return classes(coarse, facts[LOWEST], facts[HIGHEST] - facts[LOWEST], edges)
