import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import skmse
from skmse.datasets import make_noise
from skmse.io import read_cohort
from skmse.preprocessing import ArtifactCorrector, Dequantizer, EctopicFilter, assess_quality
from tests.helpers import pink, sampled_rr, with_holes

RR = sampled_rr(5000)


def step_of(x):
    return assess_quality([x]).loc[0, "resolution"]


def interpolated(x):
    return ArtifactCorrector(max_fraction=1).transform([with_holes(x, 0.1)])[0]


WRITINGS = {
    "seconds": (lambda x: x, 1 / 128),
    "three decimals": (lambda x: x.round(3), 1 / 128),
    "single precision": (lambda x: x.astype(np.float32), 1 / 128),
    "rounded ms": (lambda x: np.round(1000 * x), 7.8125),
    "truncated ms": (lambda x: np.floor(1000 * x), 7.8125),
    "from rounded times": (lambda x: np.diff(np.round(1000 * x.cumsum())), 7.8125),
    "holes": (with_holes, 1 / 128),
    "interpolated": (interpolated, 1 / 128),
    "interpolated, in ms": (lambda x: np.round(1000 * interpolated(x)), 7.8125),
}


@pytest.mark.filterwarnings("ignore:A long run")
@pytest.mark.parametrize("writing", WRITINGS)
def test_the_step_however_it_was_written(writing):
    write, step = WRITINGS[writing]
    assert step_of(write(RR)) == pytest.approx(step, rel=0.005)


@pytest.mark.filterwarnings("ignore:A long run")
@pytest.mark.parametrize("writing", WRITINGS)
def test_the_step_of_real_records(data, writing):
    write, step = WRITINGS[writing]
    records = read_cohort(data / "holter")["series"]
    assert_allclose([step_of(write(x)) for x in records], step, rtol=0.02)


@pytest.mark.parametrize("fs", [250, 360, 1000])
def test_other_rates(fs):
    assert step_of(np.round((0.8 + 0.06 * pink(3000)) * fs) / fs) == pytest.approx(1 / fs)


@pytest.mark.parametrize("x", [pink(3000), make_noise(50, random_state=0), np.full(99, 0.8), []])
def test_a_series_on_no_grid_passes_unchanged(x):
    assert_array_equal(Dequantizer().transform([x])[0], x)


def test_the_noise_is_uniform_and_depends_on_the_seed_and_the_recording_alone():
    x = with_holes(RR)
    (alone,), (_, among, in_ms) = (
        Dequantizer().transform([x]),
        Dequantizer().transform([RR[::-1], x, 1000 * x]),
    )
    assert_array_equal(among, alone)
    assert_allclose(in_ms, 1000 * alone)
    assert_array_equal(np.isnan(alone), np.isnan(x))
    assert stats.kstest(128 * (alone - x) + 0.5, "uniform", nan_policy="omit").pvalue > 0.01
    assert (Dequantizer(random_state=1).transform([x])[0] != alone).all()


def test_the_series_of_a_pair_do_not_share_their_noise():
    pair = RR, sampled_rr(5000, 1)
    assert abs(np.corrcoef(np.subtract(Dequantizer().transform([pair])[0], pair))[0, 1]) < 0.05


@pytest.mark.parametrize("resolution", [0, -1, "fine", None, np.inf, 7.8])
def test_bad_resolutions(resolution):
    with pytest.raises(ValueError, match="resolution"):
        Dequantizer(resolution).transform([RR])


@pytest.mark.filterwarnings("ignore::skmse.OutlierWarning", "ignore:More than max_fraction")
def test_fantasia_rounded_to_128_hz(data):
    fine = list(read_cohort(data / "fantasia")["series"])
    coarse = [np.diff(np.round(128 * np.append(0, x.cumsum()))) / 128 for x in fine]
    flags, values = EctopicFilter().flag(fine), []
    for X in (fine, coarse):
        X = Dequantizer().transform([np.where(f, np.nan, x) for f, x in zip(flags, X, strict=True)])
        values.append(skmse.MultiscaleSampleEntropy(1, nan_policy="skip").transform(X))
    assert np.abs(values[0] - values[1]).mean() <= 0.06


def test_intervals_made_from_whole_beats_a_minute():
    rr = 0.8 + 0.04 * pink(5000)
    stored = 60 / np.round(60 / rr)
    with pytest.warns(skmse.ResolutionWarning):
        skmse.sample_entropy(stored)
    (smooth,) = Dequantizer().transform([stored])
    assert np.abs(60 / smooth - 60 / stored).max() <= 0.5
    assert skmse.sample_entropy(smooth) == pytest.approx(skmse.sample_entropy(rr), abs=0.05)


def test_thirty_beats_get_their_step_or_none():
    X = [np.round(250 * (0.8 + 0.05 * pink(30, seed))) / 250 for seed in range(500)]
    noise = np.array(Dequantizer().transform(X)) - X
    assert 0 < np.abs(noise).max() <= 0.002
