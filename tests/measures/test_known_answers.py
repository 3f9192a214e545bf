"""Published values, closed forms, and a direct implementation's values on real recordings."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skmse
from skmse import MultiscaleSampleEntropy
from skmse.datasets import make_noise
from tests.helpers import pink

SCALES = [1, 2, 5, 10, 20]


def noises(n, color, runs):
    return [make_noise(n, color, random_state=seed) for seed in range(runs)]


def test_white_noise_follows_the_closed_form():
    closed_form = [-math.log(math.erf(0.15 * math.sqrt(scale) / 2)) for scale in SCALES]
    assert_allclose(closed_form, [2.4714, 2.1267, 1.6741, 1.3368, 1.0086], atol=5e-5)
    X = noises(100_000, "white", 10)
    assert_allclose(MultiscaleSampleEntropy(SCALES).transform(X).mean(0), closed_form, atol=0.01)
    varying = MultiscaleSampleEntropy(SCALES, tolerance="varying").transform(X)
    assert_allclose(varying.mean(0), closed_form[0], atol=0.02)


def test_brown_noise_rises_alike_under_both_tolerances():
    X = noises(8400, "brown", 10)
    fixed = MultiscaleSampleEntropy().transform(X).mean(0)
    assert (np.diff(fixed) > 0).all()
    assert_allclose(MultiscaleSampleEntropy(tolerance="varying").transform(X).mean(0), fixed, 0.01)


def test_pink_noise_is_near_1_8_at_all_scales():
    profile = MultiscaleSampleEntropy().transform(noises(30_000, "pink", 10)).mean(0)
    assert_allclose(profile, 1.8, atol=0.15)


@pytest.mark.parametrize(
    ("method", "published"), [("mean", [0.059, 0.067, 0.103]), ("composite", [0.037, 0.051, 0.066])]
)
def test_scatter_of_composite_mse_in_wu_2013(method, published):
    # The published SDs are of 100 runs, so they have a standard error of 7% themselves.
    mse = MultiscaleSampleEntropy([5, 11, 20], coarse_graining=method)
    assert_allclose(mse.transform(noises(2000, "white", 400)).std(0, ddof=1), published, rtol=0.2)


@pytest.mark.parametrize(("n", "mean", "sd"), [(500, 1.060, 0.155), (2000, 1.019, 0.061)])
def test_modified_mse_in_wu_2013(n, mean, sd):
    mse = MultiscaleSampleEntropy([20], coarse_graining="moving_average")
    values = mse.transform(noises(n, "white", 400))
    assert values.mean() == pytest.approx(mean, abs=3 * sd / math.sqrt(100))
    assert values.std(ddof=1) == pytest.approx(sd, rel=0.2)


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        ([9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10], 1.846220),
        ([3.6, 4.2, 1.2, 3.1, 4.2, 2.1, 3.3, 4.6, 6.8, 8.4], 1.735126),
    ],
)
def test_dispersion_worked_examples(x, expected):
    assert skmse.dispersion_entropy(x, c=3) == pytest.approx(expected, abs=5e-7)


def test_dispersion_of_white_noise():
    values = skmse.MultiscaleDispersionEntropy(SCALES).transform(noises(400_000, "white", 5))
    assert_allclose(values.mean(0), [3.5835, 3.4419, 2.8668, 2.3318, 1.8072], atol=0.01)


def test_q_attributes_of_pink_noise():
    _, q_max, q_zero = skmse.SDiffQAttributes(1).transform([pink(20_000)])[0]
    assert (q_max, q_zero) == pytest.approx((0.5, 0.67), abs=0.04)


def test_a_repeating_series_is_in_step_with_itself():
    x = np.resize([1, 2, 3], 90)
    assert skmse.CrossMSE(1).transform([(x, x)])[0, 0] == 0


def test_physionet_sampentest(data):
    x = np.loadtxt(data / "published/sampentest.txt.gz")
    given = {"r": 0.2 * x.std(), "tolerance": "absolute", "on_undefined": "ignore"}
    values = [skmse.sample_entropy(x, m=m, **given) for m in range(1, 6)]
    assert_allclose(values, [2.224817, 2.197225, 2.155202, 2.315008, np.nan], rtol=0, atol=5e-7)


@pytest.mark.filterwarnings("ignore::skmse.OutlierWarning")
def test_physionet_nsrdb(data):
    x = np.loadtxt(data / "published/nsrdb16265_test10000.txt.gz")
    values = [skmse.sample_entropy(x, m=m, r=1.5, tolerance="absolute") for m in range(1, 6)]
    assert_allclose(values, [1.294455, 1.217981, 1.173221, 1.113991, 1.042242], rtol=0, atol=5e-7)


@pytest.mark.filterwarnings("ignore::skmse.OutlierWarning")
def test_table_of_expected_values(data):
    table = pd.read_csv(data / "expected.csv", keep_default_na=False)
    assert len(table) == 125
    rr = np.loadtxt(data / "holter/healthy/nsr001.txt.gz")[:5000]
    pair = pd.read_csv(data / "rr-resp/bidmc01.csv.gz")[["rr_s", "resp"]]
    for (name, parameters), rows in table.groupby(["transformer", "parameters"]):
        given = dict(item.split("=") for item in parameters.split())
        transformer = getattr(skmse, name)([1, 2, 3, 7, 12], **given).set_output(transform="pandas")
        actual = transformer.transform([pair if name == "CrossMSE" else rr]).loc[0, rows["feature"]]
        atol = 1e-5 if name == "SDiffQAttributes" else 1e-8
        assert_allclose(actual, rows["value"], rtol=0, atol=atol, err_msg=f"{name} {parameters}")
