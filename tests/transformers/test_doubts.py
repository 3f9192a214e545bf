"""Input that is valid but probably a mistake, or too coarsely sampled, and input that is not."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import skmse
from skmse import InputWarning, MultiscaleSampleEntropy, OutlierWarning, ResolutionWarning
from skmse._kernels.sampling import find_levels
from skmse._measures.sampling import find_grid, usual_step
from skmse.datasets import make_cohort, make_noise
from skmse.preprocessing import ArtifactCorrector, Dequantizer
from tests.helpers import each_transformer, inputs, pink, sampled_rr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RR = 0.8 + 0.06 * pink(2000)
mse = MultiscaleSampleEntropy(1, on_undefined="ignore")


@each_transformer
def test_peak_positions(cls):
    with pytest.warns(InputWarning, match=r"only rise in recording 1.*np\.diff") as caught:
        cls(1, on_undefined="ignore").transform(inputs(cls, [RR, RR.cumsum()]))
    assert len(caught) == 1


def test_a_train_of_marks():
    marks = np.bincount((20 * RR.cumsum()).astype(int))
    with pytest.warns(InputWarning, match="flatnonzero"):
        skmse.dispersion_entropy(marks)


@pytest.mark.parametrize("r", [20, 0.2 * RR.std()])
def test_r_in_the_unit_of_the_series(r):
    with pytest.warns(InputWarning, match='tolerance="absolute"'):
        skmse.sample_entropy(RR, r=r, on_undefined="ignore")
    assert skmse.sample_entropy(RR, r=r, tolerance="absolute") >= 0


LONG = pd.DataFrame({"subject": np.repeat([1, 2], 1000), "beat": np.tile(range(1000), 2), "rr": RR})


@pytest.mark.parametrize("container", [pd.DataFrame, lambda X: pl.DataFrame(X.to_dict("list"))])
def test_frames_laid_out_another_way(container):
    advice = r"long table.*groupby\('subject'\)\['rr'\]\.agg\(list\)"
    with pytest.warns(InputWarning, match=advice):
        mse.transform(container(LONG))
    with pytest.raises(ValueError, match=advice):
        mse.transform(container(LONG.assign(subject=np.repeat(["a", "b"], 1000))))
    with pytest.warns(InputWarning, match=r"column for each subject.*X\.T"):
        mse.transform(container(pd.DataFrame({"a": RR, "b": RR[::-1], "c": RR + 0.1})))


def test_a_matrix_of_many_short_windows_is_no_mistake():
    assert mse.transform(pd.DataFrame(pink(40_000).reshape(400, 100))).shape == (400, 1)


def test_one_doubled_interval_stretches_the_bins():
    x = 0.8 + 0.04 * pink(5000)
    x[99] *= 2
    with pytest.warns(OutlierWarning, match="stretch the range"):
        skmse.conditional_entropy(x)
    assert skmse.sample_entropy(x) > 1


def test_outliers_that_remain_after_correction_get_other_advice():
    x = 0.8 + 0.005 * pink(2000)
    x[::400] *= 2
    with pytest.warns(OutlierWarning, match="EctopicFilter.*bounds or a max_deviation"):
        mse.transform(ArtifactCorrector().transform([x]))


@pytest.mark.parametrize("x", [sampled_rr(3000), np.floor(1000 * sampled_rr(3000))])
def test_a_coarse_grid(x):
    with pytest.warns(ResolutionWarning, match=r"recording 1 \(a step of.*Dequantizer") as caught:
        MultiscaleSampleEntropy(3).transform([RR, x])
    assert len(caught) == 1
    assert mse.transform(Dequantizer().transform([x])) > 1
    assert skmse.sample_entropy(x, r=0.5) > 0
    assert skmse.sample_entropy(x, r=0.01, tolerance="absolute") > 0


def test_the_quick_look_at_a_short_series_finds_the_step_of_the_full_search():
    rng = np.random.default_rng(0)
    n_without_a_clear_mode = 0
    for sd in np.linspace(5, 25, 200):
        x = rng.normal(120, sd, 100).round() / 128
        n_without_a_clear_mode += not find_levels(np.sort(x)).is_beside_mode
        step = usual_step(x)
        assert np.isnan(step) or find_grid(x, enough=0.005).step == pytest.approx(step)
    assert n_without_a_clear_mode > 10


@each_transformer
def test_clean_and_finely_sampled_series_raise_nothing(cls):
    noises = [
        make_noise(n, color, random_state=n)
        for n in (300, 9000)
        for color in ("white", "pink", "brown")
    ]
    cohort = make_cohort(10, random_state=0)[0]
    X = inputs(cls, [*noises, *cohort, *(np.round(1000 * x) for x in cohort)])
    assert len(cls(2, on_undefined="ignore").transform(X)) == 26


def test_real_peaks(data):
    peaks = np.loadtxt(data / "devices/gudb-peaks.tsv")
    with pytest.warns(InputWarning, match="peak positions"):
        skmse.sample_entropy(peaks)
