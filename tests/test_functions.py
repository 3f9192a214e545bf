import warnings
from functools import partial

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose

import skmse
from tests import naive
from tests.helpers import pink

x, v = pink(800), pink(800, 1)


def test_functions_are_the_transformers_at_scale_one():
    def row(cls, recording, **given):
        return cls(1, **given).transform([recording])[0].tolist()

    given = {"m": 3, "r": 0.3, "delay": 2}
    assert [skmse.sample_entropy(x, **given)] == row(skmse.MultiscaleSampleEntropy, x, **given)
    assert [skmse.cross_sample_entropy(x, v, **given)] == row(skmse.CrossMSE, (x, v), **given)
    given = {"m": 3, "c": 4, "delay": 2, "normalize": True}
    assert [skmse.dispersion_entropy(x, **given)] == row(
        skmse.MultiscaleDispersionEntropy, x, **given
    )
    result = skmse.conditional_entropy(x, m=3, n_bins=5)
    assert [result.conditional, result.self, result.shannon] == row(
        skmse.RefinedConditionalEntropy, x, m=3, n_bins=5, measures=result._fields
    )
    sdiff_max, q_max, q_zero = row(skmse.SDiffQAttributes, x)
    assert skmse.sdiff_q(x, [q_max, q_zero]) == pytest.approx([sdiff_max, 0], abs=1e-9)


def test_q_curves_follow_the_equations():
    q = [-2, -0.5, 0, 0.7, 1, 2]
    a, b = naive.match_probabilities(x, 0.15, 2)
    assert_allclose(
        skmse.q_sample_entropy(x, q), [naive.log_q(a, k) - naive.log_q(b, k) for k in q]
    )
    for surrogates in ("shuffled", "expected"):
        curve = naive.sdiff_curve(x, 1, surrogates=surrogates, n_surrogates=3)
        actual = skmse.sdiff_q(x, q, surrogates=surrogates, n_surrogates=3)
        assert_allclose(actual, [curve(k) for k in q], atol=1e-14)


def test_at_q_one_sdiff_is_a_difference_of_sample_entropies():
    surrogate = naive.shuffle(x, np.random.PCG64([0, 1]))
    expected = skmse.sample_entropy(x) - skmse.sample_entropy(surrogate)
    assert skmse.sdiff_q(x, 1, n_surrogates=1) == pytest.approx(expected, abs=1e-12)
    assert skmse.q_sample_entropy(x, 1) == pytest.approx(skmse.sample_entropy(x), abs=1e-12)


def test_the_curve_is_smooth_through_one():
    assert_allclose(skmse.sdiff_q(x, [1 - 1e-13, 1 + 1e-15]), skmse.sdiff_q(x, 1), rtol=1e-10)


def test_q_entropy_keeps_its_digits_where_the_logarithms_cancel():
    a, b = naive.match_probabilities(x, 0.15, 2)
    assert_allclose(skmse.q_sample_entropy(x, -10), (a**11 - b**11) / 11, rtol=1e-12)


def test_result_has_the_shape_of_q():
    assert isinstance(skmse.sdiff_q(x, 0.5), float)
    assert skmse.q_sample_entropy(x, np.ones((2, 3))).shape == (2, 3)


def test_output_configuration_does_not_reach_the_functions():
    with sklearn.config_context(transform_output="pandas"):
        assert isinstance(skmse.sample_entropy(x), float)


def test_missing_and_undefined():
    gappy = np.insert(x, 7, np.nan)
    with pytest.raises(ValueError, match=r"position 7.*nan_policy"):
        skmse.sample_entropy(gappy)
    with pytest.raises(ValueError, match="position 7"):
        skmse.coarse_grain(gappy, 2)
    assert skmse.sample_entropy(gappy, nan_policy="omit") == skmse.sample_entropy(x)
    assert np.isnan(skmse.conditional_entropy(gappy, nan_policy="propagate")).all()
    with pytest.warns(skmse.UndefinedEntropyWarning, match="Too short") as caught:
        assert np.isnan(skmse.sample_entropy([1, 2]))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: skmse.sdiff_q(x, np.nan), "q must.*nan"),
        (lambda: skmse.q_sample_entropy(x, "1"), "q must.*'1'"),
        (lambda: skmse.q_sample_entropy(x, [0, 11]), r"q must.*11"),
        (lambda: skmse.sample_entropy([x, x]), r"shape \(2, 800\)"),
        (lambda: skmse.sample_entropy(x, nan_policy="drop"), "'drop'"),
        (lambda: skmse.cross_sample_entropy(x, v[1:]), "resample_to_beats"),
        (lambda: skmse.coarse_grain(x, 0), "scale.*0"),
        (lambda: skmse.coarse_grain(x, 2, method="median"), "'median'"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def words_of(warning):
    text = str(warning.message).replace("recording 0", "the input")
    return warning.category, text


def outcome(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return repr(float(call())), list(map(words_of, caught))
        except ValueError:
            return "refused"


@pytest.mark.parametrize("n", [9, 10, 100, 333, 500])
def test_one_short_series_gets_the_transformers_value_and_warnings(n):
    y, marks = pink(n), np.arange(n) % 7 == 3
    odd = [
        np.round(9 * y),
        np.abs(y).cumsum(),
        marks * 1.0,
        y + 99 * (np.arange(n) == 5),
        1 + 1e-14 * y,
    ]
    odd += [np.where(marks, np.nan, y), np.where(marks, np.inf, y), 1e200 * y, 1e-200 * y]
    odd += [np.append(y.clip(-2, 2).cumsum()[1:] + 2 * np.arange(n - 1), np.nan), y * np.nan]
    settings = [{"r": 0.15}, {"r": 0.5}, {"r": 2}, {"m": 1}, {"m": 4, "r": 0.5, "delay": 3}]
    settings += [{"r": 1, "tolerance": "absolute"}, {"r": 0.5, "nan_policy": "skip"}]
    settings += [{"tolerance": "varying"}, {"nan_policy": "omit"}, {"nan_policy": "propagate"}]
    settings += [{"m": 5, "on_undefined": each} for each in ("warn", "ignore", "raise")]
    settings += [{"m": 3, "nan_policy": "skip"}]
    for series in (y, y[::-1], 800 + 50 * y, *odd):
        for given in settings:
            general = skmse.MultiscaleSampleEntropy(1, **given).transform
            expected = outcome(lambda: general([series]).item())  # noqa: B023
            assert outcome(partial(skmse.sample_entropy, series, **given)) == expected
