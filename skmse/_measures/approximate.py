"""Approximate entropy (Pincus, 1991)."""

from skmse._kernels.matches import mean_log_matches
from skmse._kernels.ranks import rank
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates
from skmse._measures.grainings import MovingAverage, RefinedComposite, methods_except
from skmse._measures.templates import ToleranceMeasure


class ApproximateEntropy(ToleranceMeasure):
    """ApEn = Phi_m - Phi_m+1, where Phi is the mean log share of templates that match each one."""

    command = "mae"
    labels = {"mae": "Approximate entropy"}
    source = "Pincus 1991"
    methods = methods_except(RefinedComposite, MovingAverage)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        too_short = self._count_templates(coarse).too_few
        ranking = rank(coarse.values, None, coarse.bounds, self._tolerances(coarse))
        phi_m, phi_next = mean_log_matches(ranking, self.m, self.delay, ~too_short).T
        return Estimates.of(phi_m - phi_next).unless(too_short, Cause.TOO_SHORT)
