"""Slow, obvious versions of the measures beyond the four papers, from their definitions alone."""

import math
from collections import Counter
from itertools import combinations, product

import numpy as np
from scipy import interpolate, signal, stats
from scipy.spatial.distance import pdist

from tests.naive import (
    _classes,
    _frequencies,
    _of_tables,
    _unit,
    standardised_versions,
    templates,
    versions,
    whole,
)


def distances(rows, starts=None, gap=1):
    d = pdist(rows, "chebyshev")
    return d if gap == 1 else d[pdist(starts[:, None]) >= gap]


def mfe(
    x,
    scale,
    m=2,
    r=0.15,
    n=2,
    delay=1,
    membership="chen2007",
    remove_mean=True,
    coarse_graining="mean",
):
    gap, phis = scale if coarse_graining == "moving_average" else 1, []
    for z in standardised_versions(x, scale, coarse_graining):
        starts, phi = whole(z, m + 1, delay * gap), []
        for length in (m, m + 1):
            rows = templates(z, length, delay * gap, starts)
            d = distances(rows - remove_mean * rows.mean(axis=1, keepdims=True), starts, gap)
            phi.append(np.exp(-(d**n) / r if membership == "chen2007" else -((d / r) ** n)).mean())
        phis.append(phi)
    phis = [np.sum(phis, axis=0)] if coarse_graining == "refined_composite" else phis
    return np.mean([math.log(shorter / longer) for shorter, longer in phis])


def mpe(
    x, scale, m=3, delay=1, weighted=False, ties="first", normalize=False, coarse_graining="mean"
):
    delay *= scale if coarse_graining == "moving_average" else 1
    tables = []
    for y in versions(x, scale, coarse_graining):
        rows, weights = templates(y, m, delay), Counter()
        orders = stats.rankdata(rows.round(13), "ordinal" if ties == "first" else "min", axis=1)
        for order, row in zip(orders.tolist(), rows, strict=True):
            weights[tuple(order)] += row.var() if weighted else 1
        tables.append({order: w / weights.total() for order, w in weights.items() if w > 1e-25})
    possible = stats.rankdata(
        list(product(range(m), repeat=m)), "ordinal" if ties == "first" else "min", axis=1
    )
    largest = math.log(len(np.unique(possible, axis=0))) if normalize else 1
    return _of_tables(tables, coarse_graining) / largest


def mae(x, scale, m=2, r=0.15, delay=1, tolerance="fixed", coarse_graining="mean"):
    def phi(y, length):
        rows, within = templates(y, length, delay), r * _unit(x, y, tolerance, coarse_graining)
        return np.mean([np.log((np.abs(rows - row).max(axis=1) <= within).mean()) for row in rows])

    return np.mean([phi(y, m) - phi(y, m + 1) for y in versions(x, scale, coarse_graining)])


def mdiste(x, scale, m=2, n_bins=512, delay=1, coarse_graining="mean"):
    gap, values = scale if coarse_graining == "moving_average" else 1, []
    for y in versions(x, scale, coarse_graining):
        starts = whole(y[: -delay * gap], m, delay * gap)
        d = distances(templates(y, m, delay * gap, starts), starts, gap)
        bins = np.minimum(np.floor(n_bins * (d - d.min()) / np.ptp(d) + 1e-9), n_bins - 1)
        values.append(stats.entropy(np.bincount(bins.astype(int))) / math.log(n_bins))
    return np.mean(values)


def _by_version(channels, scale, method):
    return zip(*(standardised_versions(x, scale, method) for x in channels), strict=True)


def mvmse(channels, scale, m=2, r=0.15, delay=1, coarse_graining="mean"):
    counts = []
    for zs in _by_version(channels, scale, coarse_graining):
        starts = whole(zs[0], m + 1, delay)

        def joined(extended, zs=zs, starts=starts):
            return np.hstack(
                [templates(z, m + (k == extended), delay, starts) for k, z in enumerate(zs)]
            )

        b, a = distances(joined(None)), distances(np.vstack(list(map(joined, range(len(zs))))))
        counts.append([(b <= r).sum(), len(b), (a <= r).sum(), len(a)])
    counts = [np.sum(counts, axis=0)] if coarse_graining == "refined_composite" else counts
    return np.mean(
        [math.log(b / nb / (a / na)) if a and b else math.nan for b, nb, a, na in counts]
    )


def mvmde(channels, scale, m=2, c=6, delay=1, coarse_graining="mean"):
    delay *= scale if coarse_graining == "moving_average" else 1
    tables = []
    for zs in _by_version(channels, scale, coarse_graining):
        rows = np.hstack([templates(_classes(z, c), m, delay) for z in zs]).tolist()
        tables.append(_frequencies([each for row in rows for each in combinations(row, m)]))
    return _of_tables(tables, coarse_graining)


def dfa(x, low, high):
    beats = np.arange(len(x))
    known = ~np.isnan(x)
    profile = np.interp(beats, beats[known], x[known]).cumsum()
    sizes = np.arange(low, high + 1)
    fluctuations = []
    for n in sizes:
        most_holes = n // 2 if n >= 16 and high > 16 else 0
        starts = [i for i in beats[: len(x) - n + 1 : n] if sum(~known[i : i + n]) <= most_holes]
        residuals = signal.detrend([profile[i : i + n] for i in starts])
        fluctuations.append(np.sqrt(np.mean(residuals**2)))
    return np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0]


def band_powers(ms):
    beats = ms.cumsum() / 1000
    even = interpolate.CubicSpline(beats, ms)(np.arange(beats[0], beats[-1], 0.25))
    f, density = signal.welch(even, 4, "hann", min(len(even), 1200), nfft=1200)
    bands = [slice(0, 13), slice(12, 46), slice(45, 121)]
    return [np.trapezoid(density[band], f[band]) for band in bands]
