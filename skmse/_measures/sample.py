"""Sample entropy (Richman and Moorman, 2000), of one series and across two."""

from collections.abc import Sequence

import numpy as np

from skmse._kernels.matches import matches_across, matches_within
from skmse._kernels.ranks import Ranking, rank, rankings
from skmse._measures.base import MultiscaleMeasure
from skmse._measures.coarse import CoarseSeries
from skmse._measures.estimates import Cause, Estimates, log_ratio
from skmse._measures.grainings import MovingAverage, methods_except
from skmse._measures.templates import ToleranceMeasure


class SampleEntropy(ToleranceMeasure):
    """SampEn = -ln(A / B), where B pairs of templates match in m samples, and A in m + 1."""

    command = "mse"
    labels = {"mse": "Sample entropy"}
    source = "Richman and Moorman 2000; Costa et al. 2002"

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        ranking = rank(coarse.values, None, coarse.bounds, self._tolerances(coarse))
        return self._of_ranking(coarse, ranking)

    def _of_ranking(self, coarse: CoarseSeries, ranking: Ranking) -> Estimates:
        delays, n_templates, too_short = self._count_templates(coarse)
        # Templates less than a block apart share their windows' samples, and are not compared.
        matches = matches_within(ranking, self.m, delays, n_templates, gaps=coarse.oversampling)
        B, A = coarse.pooled(matches).T
        return log_ratio(B, A).unless(too_short, Cause.TOO_SHORT)


class SampleEntropies(MultiscaleMeasure):
    """Several settings of one coarse graining, on one sort. Each has a column of causes too."""

    def __init__(self, members: Sequence[SampleEntropy]) -> None:
        super().__init__(members[0].graining.name)
        self._members = members

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        (coarse,) = channels
        by_tolerance: dict[tuple[float, str], list[SampleEntropy]] = {}
        for member in self._members:
            by_tolerance.setdefault((member.r, member.tolerance), []).append(member)
        tolerances = [alike[0]._tolerances(coarse) for alike in by_tolerance.values()]
        each_ranking = rankings(coarse.values, coarse.bounds, tolerances)
        found = {
            member: member._of_ranking(coarse, ranking)
            for alike, ranking in zip(by_tolerance.values(), each_ranking, strict=True)
            for member in alike
        }
        values, causes = zip(*(found[member] for member in self._members), strict=True)
        return Estimates(np.hstack(values), np.column_stack(causes))


class CrossSampleEntropy(ToleranceMeasure):
    """-ln(A / B) over the pairs of a template of u and one of v, both standardised."""

    command = "xmse"
    labels = {"xmse": "Cross sample entropy"}
    source = "Richman and Moorman 2000; Platiša et al. 2020"
    tolerances = ("varying", "fixed")
    methods = methods_except(MovingAverage)

    def of_coarse(self, *channels: CoarseSeries) -> Estimates:
        u, v = channels
        varying = self.tolerance == "varying"
        delays, n_templates, too_short = self._count_templates(u)
        z_u = u.standardised(varying)
        z_v = v.standardised(varying)
        tolerances = np.full(len(u), self.r)
        matches = matches_across(z_u, z_v, u.bounds, tolerances, self.m, delays, n_templates)
        B, A = u.pooled(matches).T

        is_flat = (u.sds(varying) == 0) | (v.sds(varying) == 0)
        estimates = log_ratio(B, A).unless(u.any_in_pool(is_flat), Cause.FLAT)
        return estimates.unless(too_short, Cause.TOO_SHORT)
