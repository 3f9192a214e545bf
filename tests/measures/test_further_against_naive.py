"""The further measures, and the coarse grainings by spread, beside their slow versions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import skmse
from skmse._kernels.bell import sum_bells
from skmse._kernels.memberships import half_to_the
from tests import naive, naive_further
from tests.helpers import OF_SPREAD, methods_of, pink, sampled_rr, with_holes

SCALES = [2, 3]
SERIES = {"pink": pink(301), "tied": sampled_rr(300), "holes": with_holes(pink(303), 0.05)}
VARIANTS = [
    (skmse.MultiscaleFuzzyEntropy, naive_further.mfe, {}),
    (skmse.MultiscaleFuzzyEntropy, naive_further.mfe, {"m": 1, "n": 1, "delay": 2}),
    (skmse.MultiscaleFuzzyEntropy, naive_further.mfe, {"m": 3, "n": 2.5, "membership": "chen2009"}),
    (skmse.MultiscaleFuzzyEntropy, naive_further.mfe, {"n": 3, "remove_mean": False}),
    (skmse.MultiscalePermutationEntropy, naive_further.mpe, {}),
    (
        skmse.MultiscalePermutationEntropy,
        naive_further.mpe,
        {"m": 4, "ties": "equal", "normalize": True},
    ),
    (
        skmse.MultiscalePermutationEntropy,
        naive_further.mpe,
        {"m": 5, "delay": 2, "weighted": True, "normalize": True},
    ),
    (skmse.MultiscaleApproximateEntropy, naive_further.mae, {}),
    (
        skmse.MultiscaleApproximateEntropy,
        naive_further.mae,
        {"m": 1, "delay": 2, "tolerance": "varying"},
    ),
    (skmse.MultiscaleApproximateEntropy, naive_further.mae, {"m": 3, "r": 0.4}),
    (skmse.MultiscaleDistributionEntropy, naive_further.mdiste, {}),
    (skmse.MultiscaleDistributionEntropy, naive_further.mdiste, {"m": 3, "n_bins": 7, "delay": 2}),
    (
        skmse.MultiscaleDispersionEntropy,
        naive.mde,
        {"m": 3, "fluctuation": True, "normalize": True},
    ),
    (skmse.MultiscaleSampleEntropy, naive.mse, {"r": 0.5}),
    (
        skmse.CrossMSE,
        lambda x, scale, **k: naive.xmse(*x, scale, **k),
        {"r": 0.5, "tolerance": "fixed"},
    ),
    (skmse.MultivariateSampleEntropy, naive_further.mvmse, {"r": 0.8}),
    (skmse.MultivariateSampleEntropy, naive_further.mvmse, {"m": 1, "r": 0.5, "delay": 2}),
    (skmse.MultivariateDispersionEntropy, naive_further.mvmde, {}),
    (skmse.MultivariateDispersionEntropy, naive_further.mvmde, {"m": 3, "c": 4, "delay": 2}),
]


def measured(cls, recording, scales, **parameters):
    return cls(scales, nan_policy="skip", on_undefined="ignore", **parameters).transform(
        [recording]
    )[0]


@pytest.mark.parametrize(("cls", "slow", "given"), VARIANTS)
@pytest.mark.parametrize("kind", SERIES)
def test_every_coarse_graining(cls, slow, given, kind):
    x = SERIES[kind]
    if (n_channels := min(cls._series_per_recording[-1], 3)) > 1:
        x = [x, *(k * pink(len(x), k) + 0 * x for k in range(1, n_channels))]
    for method in methods_of(cls):
        expected = [slow(x, scale, coarse_graining=method, **given) for scale in SCALES]
        assert np.isfinite(expected).any()
        actual = measured(cls, x, SCALES, coarse_graining=method, **given)
        assert_allclose(actual, expected, rtol=0, atol=1e-10, err_msg=method)


@pytest.mark.parametrize("method", ["mean", "moving_average"])
@pytest.mark.parametrize("m", [1, 4])
def test_pairs_of_a_batch_a_template_at_a_time(method, m, monkeypatch):
    monkeypatch.setattr("skmse._kernels.pairs._STEPS_AT_A_TIME", 1)
    X = [pink(70), pink(3), with_holes(sampled_rr(90), 0.05), np.full(9, np.nan), pink(41, 1)]
    given = {"m": m, "coarse_graining": method}
    for cls, slow in [
        (skmse.MultiscaleFuzzyEntropy, naive_further.mfe),
        (skmse.MultiscaleDistributionEntropy, naive_further.mdiste),
    ]:
        actual = cls(3, nan_policy="skip", on_undefined="ignore", **given).transform(X)
        assert np.isnan(actual[1::2]).all()
        expected = [[slow(x, scale, **given) for scale in (1, 2, 3)] for x in X[::2]]
        assert_allclose(actual[::2], expected, rtol=0, atol=1e-10)


def test_long_series_over_several_blocks():
    x = with_holes(pink(2500), 0.02)
    for cls, slow in {cls: slow for cls, slow, _ in VARIANTS[:12]}.items():
        assert measured(cls, x, 1) == pytest.approx(slow(x, 1), abs=1e-10)
    pair = x[:1300], pink(1300, 1) + 0 * x[:1300]
    actual = measured(skmse.MultivariateSampleEntropy, pair, 1, r=0.4)
    assert actual == pytest.approx(naive_further.mvmse(pair, 1, r=0.4), abs=1e-10)


@pytest.mark.parametrize(
    "x",
    [pink(3000), np.round(2 * pink(3000)), pink(3000) + 9 * (pink(3000, 1) > 2.7)],
    ids=["pink", "tied", "spikes"],
)
@pytest.mark.parametrize("length", [2, 3])
def test_long_sums_of_bells(x, length):
    rows = naive.templates(x, length, 1)
    rows -= rows.mean(axis=1, keepdims=True)
    expected = np.exp(-((naive_further.distances(rows) / 0.5) ** 2)).sum()
    assert sum_bells(np.ascontiguousarray(rows.T), 0.5) == pytest.approx(expected, rel=1e-11)


def test_long_fuzzy_entropy_of_a_moving_average():
    x, given = pink(2500), {"coarse_graining": "moving_average"}
    actual = measured(skmse.MultiscaleFuzzyEntropy, x, [9], **given)
    assert actual == pytest.approx(naive_further.mfe(x, 9, **given), abs=1e-10)


@given(st.floats(0, 900))
def test_powers_of_a_half(power):
    assert half_to_the(power) == pytest.approx(2**-power, rel=2e-12, abs=0)


@pytest.mark.parametrize("method", OF_SPREAD)
def test_coarse_graining_by_spread(method):
    x = with_holes(pink(101), 0.3)
    actual = skmse.coarse_grain(x, 4, method=method, nan_policy="skip")
    assert_allclose(actual, naive.versions(x, 4, method)[0])
    with pytest.warns(skmse.UndefinedEntropyWarning, match="no spread: recording 0 at scale 1\\."):
        values = skmse.MultiscaleSampleEntropy(2, coarse_graining=method).transform([pink(900)])
    assert np.isnan(values[0]).tolist() == [True, False]


@pytest.mark.parametrize(
    "x", [pink(1003), 1e6 + sampled_rr(500), with_holes(pink(3000), 0.01), pink(900).cumsum()]
)
@pytest.mark.filterwarnings("ignore::skmse.InputWarning")
def test_dfa(x):
    actual = skmse.DFAFeatures(nan_policy="skip").transform([x, 1000 * x])
    assert_allclose(
        actual, [[naive_further.dfa(x, 4, 16), naive_further.dfa(x, 16, 64)]] * 2, atol=1e-8
    )


@pytest.mark.parametrize("n", [200, 2000])
def test_band_powers(n):
    ms = 800 + 50 * pink(n)
    expected = naive_further.band_powers(ms)
    actual = skmse.FrequencyDomainFeatures().transform([ms, ms / 1000])
    assert_allclose(actual, [[*expected, expected[1] / expected[2]]] * 2, rtol=1e-9)
