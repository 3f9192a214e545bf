import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

from skmse.io import read_cohort
from skmse.preprocessing import ArtifactCorrector
from tests.helpers import pink, sampled_rr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def naive_correction(x, flagged):
    kept = [i for i in range(len(x)) if i not in flagged]
    spline, result = CubicSpline(kept, x[kept]), x.copy()
    for i in flagged:
        near = x[[k for k in kept if k < i][-5:] + [k for k in kept if k > i][:5]]
        result[i] = min(max(spline(i), near.min()), near.max())
    return result


@given(
    st.dictionaries(st.integers(0, 59), st.sampled_from([np.nan, 0, 0.1, 3.5, 90]), max_size=25),
    st.sampled_from([1, 1000, 0.2, 1e-300, 1e300]),
)
def test_equals_the_naive_bounded_spline_in_any_unit(artifacts, unit):
    x = sampled_rr(60)
    x[list(artifacts)] = list(artifacts.values())
    corrector, raw = ArtifactCorrector(max_fraction=1), x * unit
    (corrected,) = corrector.transform([raw])
    assert_allclose(corrected, naive_correction(x, artifacts) * unit, rtol=1e-10)
    assert_array_equal(np.delete(corrected, list(artifacts)), np.delete(raw, list(artifacts)))
    assert_array_equal(raw, x * unit)
    assert corrector.corrected_fraction([raw])[0] == len(artifacts) / 60


def test_a_long_gap_gives_no_negative_interval():
    x = np.r_[[0.8] * 30, 1.5, 0.4, [np.nan] * 20, 0.4, 1.5, [0.8] * 30]
    known = np.flatnonzero(~np.isnan(x))
    assert CubicSpline(known, x[known])(42) < 0
    assert ArtifactCorrector(max_fraction=1).transform([x])[0].min() == 0.4


@pytest.mark.parametrize(
    ("parameters", "changed"),
    [
        ({}, [10, 20]),
        ({"max_ratio": 2}, [10, 20, 30]),
        ({"max_ratio": None}, []),
        ({"max_ratio": None, "bounds": (500, np.inf)}, [20]),
        ({"max_deviation": 0.2}, [10, 20, 30, 40]),
    ],
)
def test_each_rule(parameters, changed):
    x = np.full(100, 800.0)
    x[[10, 20, 30, 40, 50]] = 2401, -1, 2400, 600, 960
    (corrected,) = ArtifactCorrector(**parameters).transform([x])
    assert np.flatnonzero(corrected != x).tolist() == changed


def test_too_much_correction_is_named():
    gappy = np.where(np.arange(100) % 10, 0.8, 9)
    X = pd.Series({"fine": sampled_rr(100), "rat 7": gappy})
    with pytest.warns(UserWarning, match=r"'rat 7' \(10\.0%\)\.") as caught:
        ArtifactCorrector().transform(X)
    assert len(caught) == 1
    assert ArtifactCorrector().corrected_fraction(X).to_dict() == {"fine": 0, "rat 7": 0.1}


@pytest.mark.parametrize("x", [pink(200), pink(200) + 1, -sampled_rr(200), np.zeros(9)])
def test_ratios_refuse_a_series_that_is_not_positive(x):
    with pytest.raises(ValueError, match=r"Recording 0 is not positive.*max_ratio=None"):
        ArtifactCorrector().transform([x])
    assert_array_equal(ArtifactCorrector(max_ratio=None).transform([x]), [x])


def test_nothing_left_to_interpolate_from():
    with pytest.raises(ValueError, match=r"Recording 0 has 0 usable.*unit"):
        ArtifactCorrector(bounds=(300, 2000)).transform([sampled_rr(50)])
    assert [len(x) for x in ArtifactCorrector().transform([[], [0.8]])] == [0, 1]


@pytest.mark.parametrize(
    "parameters",
    [{"max_ratio": 1}, {"bounds": (2, 1)}, {"max_deviation": 0}, {"max_fraction": 5}],
)
def test_bad_parameters(parameters):
    with pytest.raises(ValueError, match=f"^{next(iter(parameters))} must.*got"):
        ArtifactCorrector(**parameters).fit([[1, 2]])


def test_real_records_come_out_positive_and_without_gaps(data):
    for x in ArtifactCorrector().transform(read_cohort(data / "holter")["series"]):
        assert 0 < np.median(x) / 3.1 < x.min() <= x.max() < 3.1 * np.median(x)
