"""Worked examples of the further measures, and values that Kubios and other programs give."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skmse
from skmse import DFAFeatures, FrequencyDomainFeatures, MultiscaleFunction, UndefinedEntropyWarning
from skmse._measures import patterns
from skmse.io import read_series
from tests.helpers import pink, with_holes


def test_worked_examples():
    assert skmse.permutation_entropy([4, 7, 9, 10, 6, 11, 3]) / math.log(2) == pytest.approx(
        1.5219, abs=5e-5
    )
    x = [3, 4.5, 6.2, 5.1, 3.2, 1.2, 3.5, 5.6, 4.9, 8.4]
    assert skmse.dispersion_entropy(x, m=3, c=2, fluctuation=True) == pytest.approx(
        1.5596, abs=5e-5
    )
    assert_array_equal(skmse.coarse_grain([1, 2, 3, 2, 4, 6], 3, method="sd"), [1, 2])
    pair = [([0, 0, 0, 1], [0, 0, 0, 1])]
    assert skmse.MultivariateSampleEntropy(1, m=1).transform(pair) == pytest.approx(math.log(2.5))


def test_multivariate_dispersion_of_two_samples(monkeypatch):
    monkeypatch.setattr(patterns, "MIN_PATTERNS", 1)
    value = skmse.MultivariateDispersionEntropy(1, c=2).transform([([0, 1], [1, 0])])
    assert value == pytest.approx(math.log(54) / 3)


def test_one_channel_gives_the_univariate_value():
    X = [pink(900), np.ones(50)]
    assert_allclose(
        skmse.MultivariateSampleEntropy(3).transform(X),
        skmse.MultiscaleSampleEntropy(3).transform(X),
    )
    assert_allclose(
        skmse.MultivariateDispersionEntropy(3).transform(X),
        skmse.MultiscaleDispersionEntropy(3).transform(X),
    )


def test_containers_of_channels():
    X, mvmde = (
        np.array([[pink(200, 3 * k + c) for c in range(3)] for k in range(2)]),
        skmse.MultivariateDispersionEntropy(2),
    )
    frames = [pd.DataFrame(x.T, columns=list("abc")) for x in X]
    for other in (
        list(X),
        X.tolist(),
        [frames[0], frames[1][list("cab")]],
        pd.DataFrame([list(x) for x in X]),
    ):
        assert_array_equal(mvmde.transform(other), mvmde.transform(X))
    for bad, words in [
        ([X[0].T], "Transpose"),
        ([X[0], X[1, :2]], "2 channels, but the first has 3"),
        ([(pink(9), pink(8))], "equally long"),
    ]:
        with pytest.raises(ValueError, match=words):
            mvmde.transform(bad)
    with pytest.warns(UndefinedEntropyWarning, match="Flat"):
        assert np.isnan(mvmde.transform([(pink(99), np.ones(99))])).all()


def test_a_function_of_ones_own():
    x = 800 + 50 * pink(2000)

    def sampen(z):
        return skmse.sample_entropy(z, r=0.15, tolerance="absolute", nan_policy="skip")

    for X, policy in (([x], "raise"), ([with_holes(x)], "skip")):
        own = MultiscaleFunction(sampen, 3, nan_policy=policy).set_output(transform="pandas")
        expected = skmse.MultiscaleSampleEntropy(3, nan_policy=policy).transform(X)
        assert_allclose(own.transform(X)[["sampen_1", "sampen_2", "sampen_3"]], expected)
    with pytest.warns(UndefinedEntropyWarning, match="function gave NaN or infinity"):
        assert np.isnan(MultiscaleFunction(lambda z: np.inf, 1).transform([x]))


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda z: z[150], "'b' at scale 2 .*IndexError"),
        (lambda z: (1, {}), "'a' at scale 1 .*not one number"),
    ],
)
def test_a_fault_in_the_function_names_its_place(function, words):
    with pytest.raises(ValueError, match=words):
        MultiscaleFunction(function, 2).transform(pd.Series({"a": pink(900), "b": pink(200)}))


@pytest.mark.parametrize(
    ("transformer", "x", "words", "undefined"),
    [
        (DFAFeatures(), pink(100), "Too short", [False, True]),
        (DFAFeatures(), np.full(500, 0.1), "Flat", [True, True]),
        (FrequencyDomainFeatures(), 800 + 9 * pink(20), "Too short", [True, True, False, True]),
        (FrequencyDomainFeatures(), np.full(500, 0.8), "Flat", [False, False, False, True]),
        (FrequencyDomainFeatures(), pink(500), "No positive intervals", [True] * 4),
        (FrequencyDomainFeatures(unit="s"), 800 + pink(500), "Check the unit", [True] * 4),
        (skmse.MultiscalePermutationEntropy(1, weighted=True), np.ones(50), "Flat", [True]),
        (
            skmse.MultiscaleFuzzyEntropy(1, m=9, n=9, membership="chen2009"),
            pink(30),
            "No matches",
            [True],
        ),
    ],
)
def test_undefined(transformer, x, words, undefined):
    with pytest.warns(UndefinedEntropyWarning, match=words):
        assert np.isnan(transformer.transform([x])[0]).tolist() == undefined


def test_band_powers_of_a_mouse_and_around_holes():
    rr = 100 + 4 * np.sin(2 * np.pi * 2 * 0.1 * np.arange(9000))
    powers = FrequencyDomainFeatures({"breath": (1.5, 4)}, nan_policy="skip")
    whole, holed = powers.transform([rr, with_holes(rr, 0.01)]).ravel()
    assert whole == pytest.approx(8, rel=0.02)
    assert 0.9 * whole < holed < whole  # a line across a hole has no such power


def test_a_coarse_grid_leaves_bins_empty():
    with pytest.warns(skmse.ResolutionWarning, match="bins empty"):
        skmse.distribution_entropy(np.round(8 * pink(2000)))


@pytest.mark.filterwarnings("ignore::skmse.ResolutionWarning")
def test_the_series_of_a_kubios_report(data):
    x = read_series(data / "exports/kubios-import.txt")
    shifted = skmse.MultiscaleSampleEntropy([3], r=0.2, coarse_graining="time_shift")
    exact = [
        skmse.fuzzy_entropy(x),
        skmse.fuzzy_entropy(x, membership="chen2009"),
        skmse.fuzzy_entropy(x, remove_mean=False),
        skmse.distribution_entropy(x),
        shifted.transform([x]).item(),
    ]
    assert_allclose(exact, [0.450899, 0.994037, 0.391702, 0.658230, 1.313059], rtol=0, atol=5e-7)
    dfa = DFAFeatures({"alpha1": (4, 12), "alpha2": (13, 64)}).transform([x])[0]
    rounded = [skmse.approximate_entropy(x, r=0.2), skmse.sample_entropy(x, r=0.2), *dfa]
    assert_allclose(rounded, [0.8479, 0.7370, 1.3137, 0.8112], rtol=0, atol=5e-5)
    assert_allclose(FrequencyDomainFeatures().transform([x])[0, :3], [4049, 5669, 1879], atol=0.6)


@pytest.mark.filterwarnings("ignore::skmse.OutlierWarning")
def test_multivariate_sample_entropy_of_a_patient(data):
    pair = pd.read_csv(data / "rr-resp/bidmc01.csv.gz")[["rr_s", "resp"]][:300]
    value = skmse.MultivariateSampleEntropy(1).transform([pair])
    assert value == pytest.approx(1.2955, abs=5e-5)
