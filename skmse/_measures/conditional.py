"""Corrected conditional entropy and self entropy (equations 1 to 4 of Bari et al., 2015)."""

from collections.abc import Sequence

import numpy as np

from skmse._arrays import Floats, Ints
from skmse._checks import check_choice, check_choices, check_integer
from skmse._kernels.symbols import classify, number_patterns
from skmse._limits import MAX_M
from skmse._measures.base import Measure
from skmse._measures.coarse_graining import versions
from skmse._measures.patterns import EDGE_SLACK, check_symbols, occurrences, shannon_entropy
from skmse._measures.signal import Signal

_COLUMNS = {"conditional": "rmsce", "self": "rmsse", "shannon": "rmshe"}
_MIN_PATTERNS = 3


class ConditionalEntropy(Measure):
    """Shannon entropy, split into the part that m past symbols predict and the rest."""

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
        self.method = check_choice("coarse_graining", coarse_graining, ("butterworth", "mean"))
        self.names = tuple(_COLUMNS[measure] for measure in self.measures)
        # floor(n_bins * share + slack) reaches bin k where the share reaches the kth of these.
        self._edges = (np.arange(1, self.n_bins) - EDGE_SLACK) / self.n_bins

    def at_scale(self, signals: Sequence[Signal], scale: int) -> Sequence[float]:
        (version,) = versions(signals[0], scale, self.method, self.m + _MIN_PATTERNS)
        symbols = self._bins(version)
        patterns = self._occurrences(symbols, self.m + 1)
        pasts = self._occurrences(symbols[:-1], self.m)

        shannon = shannon_entropy(occurrences(symbols, self.n_bins))
        conditional = shannon_entropy(patterns) - shannon_entropy(pasts)
        if self.correction is not None:
            single = np.count_nonzero((pasts if self.correction == "past" else patterns) == 1)
            conditional += shannon * int(single) / (len(symbols) - self.m)
        values = {"conditional": conditional, "self": shannon - conditional, "shannon": shannon}
        return [values[measure] for measure in self.measures]

    def _bins(self, version: Floats) -> Ints:
        lowest = version.min()
        return classify(version, lowest, self._edges * (version.max() - lowest))

    def _occurrences(self, symbols: Ints, length: int) -> Floats | Ints:
        return occurrences(number_patterns(symbols, self.n_bins, length, 1), self.n_bins**length)
