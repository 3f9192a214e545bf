"""Slow, obvious versions of every measure, written from the definitions alone."""

import math
from collections import Counter

import numpy as np
from scipy import optimize, signal, stats


def count_by_double_loop(u, v, r, m, delay, min_gap=1):
    """Count matches of m and m + 1 samples; v is None within one series."""
    n = len(u) - m * delay
    shorter = longer = 0
    for i in range(n):
        for j in range(i + min_gap, n) if v is None else range(n):
            w = u if v is None else v
            close = [abs(u[i + k * delay] - w[j + k * delay]) <= r for k in range(m + 1)]
            shorter += all(close[:m])
            longer += all(close)
    return shorter, longer


def count(u, v, r, m, delay, min_gap=1):
    """The double loop with its inner loop in NumPy."""
    n, w = len(u) - m * delay, u if v is None else v
    shorter = longer = 0
    for i in range(n):
        j = np.arange(i + min_gap if v is None else 0, n)
        for k in range(m + 1):
            if k == m:
                shorter += len(j)
            j = j[np.abs(u[i + k * delay] - w[j + k * delay]) <= r]
        longer += len(j)
    return shorter, longer


def count_few_valued(u, v, r, m, delay):
    """Count by comparing distinct templates, for long series of few values."""
    n = len(u) - m * delay

    def distinct(x):
        templates = np.column_stack([x[k * delay : k * delay + n] for k in range(m + 1)])
        return np.unique(templates, axis=0, return_counts=True)

    (first, first_counts), (second, second_counts) = distinct(u), distinct(u if v is None else v)
    close = np.abs(first[:, None] - second[None]) <= r
    pairs = np.outer(first_counts, second_counts)
    totals = int(pairs[close[..., :m].all(axis=2)].sum()), int(pairs[close.all(axis=2)].sum())
    return totals if v is not None else tuple((total - n) // 2 for total in totals)


def blocks(x, scale, start=0):
    return np.array([x[i : i + scale].mean() for i in range(start, len(x) - scale + 1, scale)])


def versions(x, scale, method):
    if scale == 1:
        return [x]
    if method == "mean":
        return [blocks(x, scale)]
    if method == "two_sided":
        return [blocks(x, scale), blocks(x[::-1], scale)[::-1]]
    if method in ("composite", "refined_composite"):
        return [blocks(x, scale, start) for start in range(scale)]
    if method == "moving_average":
        return [np.array([x[i : i + scale].mean() for i in range(len(x) - scale + 1)])]
    sos = signal.butter(6, 1 / scale, output="sos")
    return [signal.sosfiltfilt(sos, x, padtype="even", padlen=min(len(x) - 1, 20 * scale))[::scale]]


def _sample_entropy(counts, method):
    if method == "refined_composite":
        counts = [np.sum(counts, axis=0)]
    return np.mean([-math.log(a / b) if a else math.nan for b, a in counts])


def mse(x, scale, m=2, r=0.15, delay=1, tolerance="fixed", coarse_graining="mean"):
    step = scale if coarse_graining == "moving_average" else 1
    counts = []
    for y in versions(x, scale, coarse_graining):
        unit = {"fixed": x.std(ddof=1), "varying": y.std(ddof=1), "absolute": 1 + 1e-9}[tolerance]
        counts.append(count(y, None, r * unit, m, delay * step, step))
    return _sample_entropy(counts, coarse_graining)


def xmse(u, v, scale, m=2, r=0.15, delay=1, tolerance="varying", coarse_graining="mean"):
    counts = []
    first, second = (versions(stats.zscore(x, ddof=1), scale, coarse_graining) for x in (u, v))
    for pair in zip(first, second, strict=True):
        if tolerance == "varying":
            pair = [stats.zscore(y, ddof=1) for y in pair]
        counts.append(count(*pair, r, m, delay))
    return _sample_entropy(counts, coarse_graining)


def _frequencies(items):
    return {item: n / len(items) for item, n in Counter(items).items()}


def _shannon(frequencies):
    return -sum(p * math.log(p) for p in frequencies.values())


def mde(x, scale, m=2, c=6, delay=1, mapping="fixed", normalize=False, coarse_graining="mean"):
    delay *= scale if coarse_graining == "moving_average" else 1
    tables = []
    for y in versions(x, scale, coarse_graining):
        source = x if mapping == "fixed" else y
        phi = stats.norm.cdf(y, source.mean(), source.std(ddof=1))
        z = np.minimum(np.floor(c * phi + 1e-9), c - 1).tolist()
        span = (m - 1) * delay
        tables.append(
            _frequencies([tuple(z[i : i + span + 1 : delay]) for i in range(len(z) - span)])
        )
    if coarse_graining == "refined_composite":
        seen = set().union(*tables)
        tables = [{key: np.mean([table.get(key, 0) for table in tables]) for key in seen}]
    return np.mean([_shannon(table) for table in tables]) / (math.log(c**m) if normalize else 1)


def rmsce(x, scale, m=2, n_bins=6, correction="past", coarse_graining="butterworth"):
    """Return conditional, self and Shannon entropy."""
    (y,) = versions(x, scale, coarse_graining)
    z = np.minimum(np.floor(n_bins * (y - y.min()) / np.ptp(y) + 1e-9), n_bins - 1).tolist()
    patterns = Counter(tuple(z[i : i + m + 1]) for i in range(len(z) - m))
    pasts = Counter(tuple(z[i : i + m]) for i in range(len(z) - m))
    total, shannon = len(z) - m, _shannon(_frequencies(z))
    conditional = -sum(n / total * math.log(n / pasts[key[:m]]) for key, n in patterns.items())
    counted = {"past": pasts, "pattern": patterns, None: {}}[correction]
    conditional += shannon * list(counted.values()).count(1) / total
    return conditional, shannon - conditional, shannon


def log_q(x, q):
    return math.log(x) if q == 1 else (x ** (1 - q) - 1) / (1 - q)


def match_probabilities(y, r, m):
    return np.array(count(y, None, r, m, 1)) / math.comb(len(y) - m, 2)


def shuffle(y, stream):
    words = stream.random_raw(math.ceil(len(y) / 2)).tolist()
    halves = [half for word in words for half in (word % 2**32, word // 2**32)]
    result = list(y)
    for i in range(len(y)):
        j = halves[i] * (i + 1) // 2**32
        result[i], result[j] = result[j], result[i]
    return np.array(result)


def sdiff_curve(x, scale, m=2, r=0.15, surrogates="shuffled", n_surrogates=20, random_state=0):
    y, r = blocks(x, scale), r * x.std(ddof=1)
    a, b = match_probabilities(y, r, m)
    if surrogates == "expected":
        p = ((np.abs(y[:, None] - y) <= r).sum() - len(y)) / (len(y) * (len(y) - 1))
        c, d = p**m, p ** (m + 1)
    else:
        stream = np.random.PCG64([random_state, scale])
        shuffles = [shuffle(y, stream) for _ in range(n_surrogates)]
        c, d = np.mean([match_probabilities(z, r, m) for z in shuffles], axis=0)
    return lambda q: log_q(a, q) - log_q(b, q) - (log_q(c, q) - log_q(d, q))


def q_attributes(curve, q_range=(-2, 2)):
    """Search a grid, then refine between its neighbouring points."""
    grid = np.linspace(*q_range, 400)
    values = np.array([curve(q) for q in grid])
    top = values.argmax()
    if top in (0, len(grid) - 1):
        return [math.nan] * 3
    q_max = optimize.minimize_scalar(
        lambda q: -curve(q), bounds=grid[[top - 1, top + 1]], options={"xatol": 1e-10}
    ).x
    negative = grid[(grid > q_max) & (values < 0)]
    q_zero = optimize.bisect(curve, q_max, negative[0]) if len(negative) else math.nan
    return [curve(q_max), q_max, q_zero]
