"""What the entropies that compare templates share."""

import sys
from typing import ClassVar, NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, Ints, Numbers, lesser
from skmse._checks import check_choice, check_integer, check_number
from skmse._limits import MAX_DELAY, MAX_M
from skmse._measures.base import MultiscaleMeasure
from skmse._measures.coarse import CoarseSeries

# Two templates make one pair, which can give only zero or nothing.
MIN_TEMPLATES = 3

# 0.3 - 0.1 exceeds 0.2 in floating point, but 300 - 100 does not exceed 200.
_ABSOLUTE_SLACK = 1 + 1e-9
_NEGLIGIBLE = 1e-6  # as a share of the tolerance


def with_ties(distance: Numbers, tie_width: Numbers) -> Numbers:
    """Widen an absolute tolerance, so that samples just that far apart match in any unit."""
    distance = distance * _ABSOLUTE_SLACK
    return distance + lesser(tie_width, _NEGLIGIBLE * distance)


class TemplateCounts(NamedTuple):
    """How the templates of m + 1 samples lie in some coarse series."""

    delays: Ints
    n_whole: Ints
    too_few: Flags
    """For each pool, and not for each series."""


class TemplateMeasure(MultiscaleMeasure):
    """A measure of runs of m samples, a delay apart."""

    def __init__(self, m: int, delay: int, coarse_graining: str) -> None:
        self.m = check_integer("m", m, 1, MAX_M)
        self.delay = check_integer("delay", delay, 1, MAX_DELAY)
        super().__init__(coarse_graining)

    def _delays(self, coarse: CoarseSeries) -> Ints:
        return self.delay * coarse.oversampling

    def _count_templates(self, coarse: CoarseSeries) -> TemplateCounts:
        delays = self._delays(coarse)
        n_whole = coarse.n_whole(self.m + 1, delays)
        too_few = n_whole < coarse.oversampling + (MIN_TEMPLATES - 1)
        return TemplateCounts(delays, n_whole, coarse.any_in_pool(too_few))


class ToleranceMeasure(TemplateMeasure):
    """A measure of the templates that lie within a tolerance of each other."""

    tolerances: ClassVar[tuple[str, ...]] = ("fixed", "varying", "absolute")

    def __init__(
        self, m: int, r: float, delay: int, tolerance: str = "fixed", coarse_graining: str = "mean"
    ) -> None:
        super().__init__(m, delay, coarse_graining)
        self.r = check_number("r", r)
        self.tolerance = check_choice("tolerance", tolerance, self.tolerances)

    @property
    def relative_r(self) -> float | None:
        return None if self.tolerance == "absolute" else self.r

    def _tolerances(self, coarse: CoarseSeries) -> Floats:
        """Return the distance within which the samples of each series match."""
        if self.tolerance == "absolute":
            return self._absolute_tolerances(coarse)
        r = min(self.r, 1e200)  # any SD is below 1e100, so this cannot overflow
        return r * coarse.sds(varying=self.tolerance == "varying")

    def _absolute_tolerances(self, coarse: CoarseSeries) -> Floats:
        exponents = coarse.original.exponent[coarse.rows]
        with np.errstate(over="ignore", under="ignore"):
            distances = with_ties(np.ldexp(self.r, -exponents), coarse.tie_widths)
        if distances.min() < sys.float_info.min and exponents.max() > 0:
            raise ValueError(
                f"r={self.r!r} is too small for float64 beside samples near 2**{exponents.max()}."
            )
        return distances
