"""nan_policy="skip": its known answers, and what follows from its definition."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import skmse
from tests import naive
from tests.helpers import METHODS, each_transformer, inputs, pink, with_holes

NAN = np.nan


def test_a_template_with_a_hole_is_in_neither_count():
    x = [1, 2, 1, NAN, 1, 2, 1, 2, 3]
    value = skmse.sample_entropy(x, r=0.5, tolerance="absolute", nan_policy="skip")
    assert value == pytest.approx(math.log(3))


def test_a_block_needs_half_of_its_samples():
    x = [1, NAN, 3, NAN, NAN, 9]
    assert_array_equal(skmse.coarse_grain(x, 3, nan_policy="skip"), [2, NAN])
    assert_array_equal(skmse.coarse_grain(x, 2, nan_policy="skip"), [1, 3, 9])


def test_rmssd_uses_adjacent_known_pairs():
    features = skmse.TimeDomainFeatures(["mean", "sd", "rmssd"], nan_policy="skip")
    assert_allclose(features.transform([[1, 4, NAN, 0, 4]]), [[2.25, 4.25**0.5, 12.5**0.5]])


@each_transformer
def test_whole_and_padded_series_keep_their_values(cls):
    (recording,) = inputs(cls, [pink(3001)])
    padded = np.append(recording, np.full((*np.shape(recording)[:-1], 30), NAN), axis=-1)
    values = cls(2, nan_policy="skip").transform([recording, padded])
    assert_array_equal(values, cls(2).transform([recording] * 2))


@each_transformer
def test_nothing_known_is_too_short(cls):
    X = inputs(cls, [np.full(50, NAN), np.resize([NAN, NAN, 1, NAN, NAN, 2], 600)])
    with pytest.warns(skmse.UndefinedEntropyWarning, match="Too short"):
        assert np.isnan(cls(1, nan_policy="skip").transform(X)).all()


@given(
    st.sampled_from(METHODS),
    st.integers(150, 400),
    st.sampled_from([0.01, 0.1, 0.25]),
    st.integers(1, 4),
    st.integers(0, 2**32),
)
def test_any_holes_against_naive(method, n, share, scale, seed):
    x = with_holes(pink(n, seed), share, seed)
    given = {"coarse_graining": method, "nan_policy": "skip", "on_undefined": "ignore"}
    for transformer, expected in [
        (skmse.MultiscaleSampleEntropy(r=0.5), naive.mse(x, scale, r=0.5, coarse_graining=method)),
        (skmse.MultiscaleDispersionEntropy(), naive.mde(x, scale, coarse_graining=method)),
    ]:
        actual = transformer.set_params(scales=[scale], **given).transform([x])
        assert_allclose(actual, expected, rtol=0, atol=1e-11)


def missing_in_pairs(x, share, generator):
    firsts = generator.choice(np.arange(5, len(x) - 7), int(share * len(x) / 2), replace=False)
    x = x.copy()
    x[firsts] = x[firsts + 1] = np.nan
    return x


def assert_baselines_outlive_holes(X):
    dfa = skmse.DFAFeatures(nan_policy="skip")
    powers = skmse.FrequencyDomainFeatures(nan_policy="skip")
    generator = np.random.default_rng(0)
    for share, most_alpha2, most_hf in [(0.05, 0.02, 0.03), (0.15, 0.04, 0.06)]:
        holed = [missing_in_pairs(x, share, generator) for x in X]
        assert np.abs(dfa.transform(holed) - dfa.transform(X))[:, 1].mean() < most_alpha2
        assert np.abs(powers.transform(holed) / powers.transform(X) - 1)[:, 2].mean() < most_hf


def test_the_baselines_outlive_holes():
    breathing = 0.02 * np.sin(1.5 * np.arange(6000))
    assert_baselines_outlive_holes([0.9 + 0.04 * pink(6000, k) + breathing for k in range(5)])


def test_the_baselines_of_real_hearts_outlive_holes(data):
    X = skmse.io.read_cohort(data / "fantasia")["series"]
    assert_baselines_outlive_holes(skmse.preprocessing.EctopicFilter(max_fraction=1).transform(X))


def test_band_powers_of_a_whole_series_do_not_depend_on_its_neighbours_holes():
    whole = 0.9 + 0.04 * pink(900)
    powers = skmse.FrequencyDomainFeatures(nan_policy="skip")
    assert (powers.transform([whole, with_holes(whole)])[0] == powers.transform([whole])).all()
