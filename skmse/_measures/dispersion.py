"""Dispersion entropy (Rostaghi and Azami, 2016; equation 8 of Fazan et al., 2018)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from skmse._arrays import Ints
from skmse._checks import check_choice, check_flag, check_integer
from skmse._kernels.symbols import fluctuate
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Estimates
from skmse._measures.patterns import (
    EDGE_SLACK,
    check_symbols,
    classes,
    of_enough_patterns,
    pattern_entropy,
)
from skmse._measures.templates import TemplateMeasure


class DispersionEntropy(TemplateMeasure):
    """DispEn = -sum(p ln p), over the frequencies p of the patterns of m classes."""

    command = "mde"
    labels = {"mde": "Dispersion entropy", "mfde": "Fluctuation dispersion entropy"}
    source = "Rostaghi and Azami 2016"

    def __init__(
        self,
        m: int,
        c: int,
        delay: int,
        mapping: str,
        normalize: bool,
        coarse_graining: str,
        fluctuation: bool = False,
    ) -> None:
        super().__init__(m, delay, coarse_graining)
        self.c = check_symbols("c", c, self.m, self.m)
        self.mapping = check_choice("mapping", mapping, ("fixed", "varying"))
        self.normalize = check_flag("normalize", normalize)
        self.fluctuation = check_flag("fluctuation", fluctuation)
        if self.fluctuation:
            self.source += "; Azami and Escudero 2018"
            longest = int(62 / math.log2(2 * self.c - 1)) + 1  # patterns are numbered in 64 bits
            check_integer("m, with fluctuation=True,", m, 2, longest)

    @property
    def names(self) -> Sequence[str]:
        return ["mfde" if self.fluctuation else "mde"]

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        delays = self._delays(coarse)
        symbols = normal_classes(coarse, self.c, self.mapping == "varying")
        n_symbols = self.c
        length = self.m
        if self.fluctuation:  # a pattern is the m - 1 changes of class
            fluctuate(symbols.copy(), coarse.bounds, delays, self.c, symbols)
            n_symbols = 2 * self.c - 1
            length = self.m - 1
        entropies = pattern_entropy(coarse, symbols, n_symbols, length, delays)
        largest = math.log(n_symbols**length) if self.normalize else 1
        return of_enough_patterns(coarse, entropies / largest, self.m, delays)


def normal_classes(coarse: CoarseSeries, c: int, varying: bool) -> Ints:
    """Map samples to c classes by the normal CDF."""
    mean, sd = coarse.moments(varying)
    # floor(c * Phi(z) + slack) reaches class k where z reaches the kth of these.
    edges = ndtri((np.arange(1, c) - EDGE_SLACK) / c)
    widths = np.where(sd > 0, sd, 1)  # any SD keeps a flat series in one class
    return classes(coarse, mean, widths, edges)
