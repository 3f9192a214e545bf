"""The mean membership of all pairs of templates, by whichever kernel suits each series."""

import numpy as np

from skmse._arrays import Floats
from skmse._kernels.bell import FEWEST, sum_bells
from skmse._kernels.memberships import has_plain_power, sum_memberships
from skmse._kernels.pairs import Templates


def cost_of_a_pair(m: int, n: float) -> float:
    """Return how much one pair counts toward the limit of pairs."""
    return (m + 1) / 3 + (0 if has_plain_power(n) else 3)


def mean_memberships(
    templates: Templates, length: int, remove_mean: bool, n: float, width: float
) -> Floats:
    """Average exp(-(d / width)**n) over each series' pairs, in their first `length` samples."""
    values = templates.values[:length]
    if remove_mean:
        values = values - np.add.reduce(values) / length
        if length == 2:  # the second sample is then minus the first
            values = values[:1]
    shortened = templates._replace(values=values)
    is_bell = n == 2 and (len(values) == 1 or (length == 3 and remove_mean))
    sums = _sum_by_bells(shortened, width) if is_bell else sum_memberships(shortened, n, width)
    n_pairs = templates.summed(templates.ends - templates.firsts)
    means: Floats = sums / np.maximum(n_pairs, 1)
    return means


def _sum_by_bells(templates: Templates, width: float) -> Floats:
    """Take `sum_bells` for the series where it is faster, and each pair for the others."""
    bounds = templates.bounds
    firsts = templates.firsts.copy()
    ends = templates.ends.copy()
    of_all_pairs = np.zeros(len(bounds) - 1)
    for k in np.flatnonzero(np.diff(bounds) >= FEWEST).tolist():
        series = slice(bounds[k], bounds[k + 1])
        total = sum_bells(templates.values[:, series], width)
        if total:
            of_all_pairs[k] = total
            # What is left to sum is the pairs that are too near to count, to be taken off again.
            ends[series] = firsts[series]
            firsts[series] = np.arange(series.start, series.stop) + 1
    one_by_one = sum_memberships(templates._replace(firsts=firsts, ends=ends), 2.0, width)
    return np.where(of_all_pairs > 0, of_all_pairs - one_by_one, one_by_one)
