"""Every estimator and variant beside its slow, obvious version."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skmse
from tests import naive
from tests.helpers import METHODS, pink, sampled_rr, with_holes

SCALES = [1, 2, 3, 7]

each_series = pytest.mark.parametrize(
    "x", [pink(701), sampled_rr(600), with_holes(pink(703))], ids=["pink", "tied", "holes"]
)


def features(cls, recording, **parameters):
    policy = "skip" if np.isnan(recording).any() else "raise"
    return cls(SCALES, nan_policy=policy, on_undefined="ignore", **parameters).transform(
        [recording]
    )[0]


def assert_same(actual, expected, atol=1e-11):
    assert np.isfinite(expected).any()
    assert_allclose(actual, expected, rtol=0, atol=atol)


@each_series
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tolerance", ["fixed", "varying", "absolute"])
@pytest.mark.parametrize(("m", "delay"), [(2, 1), (1, 2), (3, 2)])
def test_sample_entropy(x, method, tolerance, m, delay):
    r = (0.4 if np.nanmin(x) < 0 else 3 / 128) if tolerance == "absolute" else 0.35
    given = {"m": m, "r": r, "delay": delay, "tolerance": tolerance, "coarse_graining": method}
    expected = [naive.mse(x, scale, **given) for scale in SCALES]
    assert_same(features(skmse.MultiscaleSampleEntropy, x, **given), expected)


@each_series
@pytest.mark.parametrize("method", [method for method in METHODS if method != "moving_average"])
@pytest.mark.parametrize("tolerance", ["fixed", "varying"])
@pytest.mark.parametrize(("m", "delay"), [(2, 1), (1, 2), (3, 2)])
def test_cross_entropy(x, method, tolerance, m, delay):
    v = 5 * pink(len(x), 1) + 3
    given = {"m": m, "r": 0.35, "delay": delay, "tolerance": tolerance, "coarse_graining": method}
    expected = [naive.xmse(x, v + 0 * x, scale, **given) for scale in SCALES]
    assert_same(features(skmse.CrossMSE, (x, v), **given), expected)


@each_series
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mapping", ["fixed", "varying"])
@pytest.mark.parametrize(
    ("m", "c", "delay", "normalize"), [(2, 6, 1, False), (1, 3, 1, True), (6, 9, 2, True)]
)
def test_dispersion_entropy(x, method, mapping, m, c, delay, normalize):
    given = {"m": m, "c": c, "delay": delay, "mapping": mapping, "normalize": normalize}
    expected = [naive.mde(x, scale, coarse_graining=method, **given) for scale in SCALES]
    actual = features(skmse.MultiscaleDispersionEntropy, x, coarse_graining=method, **given)
    assert_same(actual, expected)


@each_series
@pytest.mark.parametrize("method", ["butterworth", "mean"])
@pytest.mark.parametrize("correction", ["past", "pattern", None])
@pytest.mark.parametrize(("m", "n_bins"), [(2, 6), (1, 2), (5, 9)])
def test_conditional_entropy(x, method, correction, m, n_bins):
    given = {"m": m, "n_bins": n_bins, "correction": correction, "coarse_graining": method}
    expected = np.transpose([naive.rmsce(x, scale, **given) for scale in SCALES]).ravel()
    measures = ("conditional", "self", "shannon")
    assert_same(features(skmse.RefinedConditionalEntropy, x, measures=measures, **given), expected)


@each_series
@pytest.mark.parametrize("surrogates", ["shuffled", "expected"])
@pytest.mark.parametrize(("m", "q_range"), [(2, (-2, 2)), (3, (-1, 3)), (2, (-2, 0.6))])
def test_q_attributes(x, surrogates, m, q_range):
    given = {"m": m, "r": 0.3, "surrogates": surrogates, "n_surrogates": 4, "random_state": 7}
    curves = [naive.sdiff_curve(x, scale, **given) for scale in SCALES]
    expected = np.transpose([naive.q_attributes(curve, q_range) for curve in curves]).ravel()
    assert_same(features(skmse.SDiffQAttributes, x, q_range=q_range, **given), expected, 1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "scale"), [(100, 1), (100, 2), (101, 7), (5, 3), (2, 2)])
@pytest.mark.parametrize("nan_policy", ["raise", "skip"])
def test_coarse_grain(method, n, scale, nan_policy):
    x = pink(n) + 10 if nan_policy == "raise" else with_holes(pink(n), 0.4)
    actual = skmse.coarse_grain(x, scale, method=method, nan_policy=nan_policy)
    assert isinstance(actual, list) == (
        method in ("two_sided", "composite", "refined_composite", "time_shift")
    )
    actual = actual if isinstance(actual, list) else [actual]
    for ours, theirs in zip(actual, naive.versions(x, scale, method), strict=True):
        assert_allclose(ours, theirs, rtol=0, atol=1e-11)
        assert not np.shares_memory(ours, x)


@pytest.mark.parametrize("n", [199, 200, 201, 401, 1000, 5003])
def test_outlier_rule(n):
    verdicts = set()
    for size in np.geomspace(2, 300, 150) * np.resize([1, -1], 150):
        x = pink(n)
        x[: 1 + n // 900] = size
        clipped = np.clip(x, *np.quantile(x, [0.005, 0.995]))
        expected = n >= 200 and x.std(ddof=1) > 1.5 * clipped.std(ddof=1)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            skmse.dispersion_entropy(x)
        assert [each.category for each in caught] == [skmse.OutlierWarning] * int(expected)
        verdicts.add(bool(expected))
    assert verdicts == ({False, True} if n >= 200 else {False})


@pytest.mark.parametrize(
    "x", [np.diff(pink(4001)), pink(900), np.random.default_rng(2).normal(size=2000)]
)
def test_the_largest_value_in_the_range(x):
    given, grid = {"r": 0.3, "surrogates": "expected"}, np.linspace(-2, 2, 4000)
    for scale in (1, 3, 6, 12):
        curve = np.array(list(map(naive.sdiff_curve(x, scale, **given), grid)))
        zeros = grid[1:][np.diff(np.sign(curve)) != 0]
        expected = [curve.max(), grid[curve.argmax()], zeros[0] if len(zeros) else np.nan]
        if curve.argmax() == len(grid) - 1 and naive.sdiff_curve(x, scale, **given)(9) > curve[-1]:
            expected = [np.nan] * 3  # it diverges
        attributes = skmse.SDiffQAttributes([scale], peak="range", on_undefined="ignore", **given)
        assert_allclose(attributes.transform([x])[0], expected, atol=2e-3)
