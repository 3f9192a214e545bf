"""Short, flat, matchless and outlying series, and the warnings about them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import skmse
from skmse import CrossMSE, MultiscaleSampleEntropy, SDiffQAttributes, UndefinedEntropyWarning
from skmse.datasets import make_noise
from tests.helpers import METHODS, TRANSFORMERS, each_transformer, inputs, pink


@pytest.mark.parametrize("n", [15, 300])
def test_one_warning_with_count_place_cause_and_remedy(n):
    X = pd.Series({"long": pink(20_000), "brief": make_noise(n, random_state=0)})
    with pytest.warns(UndefinedEntropyWarning) as caught:
        values = MultiscaleSampleEntropy(r=0.05).transform(X)
    (warning,) = caught
    message = str(warning.message)
    assert message.startswith(f"{np.isnan(values).sum()} of 40 values")
    assert "No matches: recording 'brief' at scale" in message
    assert "refined_composite" in message
    assert ("Too short: recording 'brief' at scales 4-20" in message) == (n == 15)
    assert warning.filename == __file__
    assert np.isfinite(values[0]).all()
    assert not np.isinf(values).any()


def test_default_scales_on_300_samples():
    with pytest.warns(UndefinedEntropyWarning, match="No matches"):
        values = MultiscaleSampleEntropy().transform([pink(300)])
    assert np.isnan(values).any()
    assert not np.isinf(values).any()


def test_raise_and_the_first_few():
    with pytest.raises(ValueError, match="recording 2 at scale 1; and 7 more recordings"):
        MultiscaleSampleEntropy(1, on_undefined="raise").transform([[1, 2]] * 10)


@each_transformer
@pytest.mark.parametrize("m", [1, 2, 3])
def test_lengths_up_to_m_plus_two(cls, m):
    m += m == 1 and cls is skmse.MultiscalePermutationEntropy  # one sample has no order
    transformer, sound = cls(3, m=m, on_undefined="ignore"), pink(2000)
    short = [make(n) for n in range(m + 3) for make in (np.ones, np.arange)]
    values = transformer.transform(inputs(cls, [*short, sound]))
    assert np.isnan(values[:-1]).all()
    assert_array_equal(values[-1:], transformer.transform(inputs(cls, [sound])))
    for x in short:
        assert np.isnan(transformer.transform(inputs(cls, [x]))).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cls", [MultiscaleSampleEntropy, skmse.MultiscaleDispersionEntropy])
def test_every_short_length_under_every_coarse_graining(cls, method):
    transformer = cls(6, delay=2, coarse_graining=method, on_undefined="ignore")
    values = transformer.transform([np.ones(n) for n in range(48)])
    assert np.isnan(values[:5]).all()
    assert (values[-1] == 0).all()
    assert (np.diff(np.isfinite(values).astype(int), axis=0) >= 0).all()


FLAT = [np.zeros(500), np.full(500, 0.1), np.full(500, -813.7), 1 + 1e-14 * pink(500)]


@pytest.mark.parametrize(
    "transformer",
    [
        *(MultiscaleSampleEntropy(12, coarse_graining=method) for method in METHODS),
        *(skmse.MultiscaleDispersionEntropy(12, coarse_graining=method) for method in METHODS),
        MultiscaleSampleEntropy(12, tolerance="varying", m=3),
        MultiscaleSampleEntropy(12, tolerance="absolute", r=1e-30),
        skmse.MultiscaleDispersionEntropy(12, mapping="varying"),
        skmse.RefinedConditionalEntropy(measures=["conditional", "self", "shannon"]),
    ],
    ids=repr,
)
def test_flat_series_have_entropy_zero(transformer):
    values = transformer.transform(FLAT)
    assert (values == 0).all()
    assert not np.signbit(values).any()


def test_a_version_that_is_flat_but_for_rounding():
    x = np.random.default_rng(0).permuted(np.tile([0.1, 0.2, 0.3], (200, 1)), axis=1).ravel()
    assert np.ptp(skmse.coarse_grain(x, 3)) > 0
    for transformer in (
        MultiscaleSampleEntropy([3], tolerance="varying"),
        skmse.MultiscaleDispersionEntropy([3], mapping="varying"),
        skmse.RefinedConditionalEntropy([3], coarse_graining="mean"),
    ):
        assert (transformer.transform([x]) == 0).all()
    assert CrossMSE([3], tolerance="fixed").transform([(x, x)]) == 0
    for transformer, recording in ((SDiffQAttributes([3]), x), (CrossMSE([3]), (x, pink(600)))):
        with pytest.warns(UndefinedEntropyWarning, match="Flat"):
            assert np.isnan(transformer.transform([recording])).all()


@pytest.mark.parametrize(
    "transformer", [SDiffQAttributes(2), CrossMSE(2), CrossMSE(2, tolerance="fixed")], ids=repr
)
def test_flat_series_are_undefined_where_they_must_be_standardised(transformer):
    with pytest.warns(UndefinedEntropyWarning, match="Flat: recording 0"):
        values = transformer.transform(inputs(type(transformer), [*FLAT, pink(2000)]))
    assert np.isnan(values[:-1]).all()
    assert np.isfinite(values[-1]).all()


def test_white_noise_often_has_no_peak():
    with pytest.warns(UndefinedEntropyWarning, match="No peak"):
        values = SDiffQAttributes(1).transform([make_noise(3000, random_state=k) for k in range(9)])
    assert set(np.isnan(values).sum(axis=1)) == {0, 3}


def test_m_of_one_has_no_peak():
    # Shuffling keeps the matches of single samples, so the curve has one sign throughout.
    with pytest.warns(UndefinedEntropyWarning, match="No peak.*m of 2 or more"):
        assert np.isnan(SDiffQAttributes(3, m=1).transform([pink(3000)])).all()


def test_a_zero_beyond_the_range_leaves_the_peak_defined():
    with pytest.warns(UndefinedEntropyWarning, match=r"(?s)1 of 3 values.*No zero"):
        values = SDiffQAttributes(1, q_range=(0, 0.6)).transform([pink(3000)])
    assert np.isnan(values[0]).tolist() == [False, False, True]
    assert SDiffQAttributes(1, q_range=(0, 0.6), attributes="q_max").transform([pink(3000)]) > 0


@pytest.mark.parametrize("cls", [cls for cls in TRANSFORMERS if cls._measure_type.distorted_by])
def test_one_outlier_warning_names_the_recordings(cls):
    gappy = pink(2000)
    gappy[100] = 200
    X = pd.Series(inputs(cls, [gappy, pink(2000), -gappy]), index=["a", "b", "c"])
    with pytest.warns(skmse.OutlierWarning, match=r"recording 'a', recording 'c'\.") as caught:
        cls(2, on_undefined="ignore").transform(X)
    assert len(caught) == 1
