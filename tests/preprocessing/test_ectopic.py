"""EctopicFilter, what it shares with ArtifactCorrector, and assess_quality."""

import runpy
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

import skmse
from skmse.datasets import make_cohort
from skmse.io import read_cohort
from skmse.preprocessing import ArtifactCorrector, EctopicFilter, SegmentSelector, assess_quality
from tests.helpers import ROOT, pink, sampled_rr

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAN = np.nan
SINUS = 1 + 0.03 * np.sin(np.arange(300) * 1.3) + 0.05 * np.sin(np.arange(300) / 20)
EVENTS = {
    "premature, with a pause": [0.65, 1.35],
    "premature, without one": [0.7, 1.0],
    "slightly early": [0.85, 1.15],
    "interpolated": [0.45, 0.55],
    "couplet": [0.6, 0.55, 1.5],
    "run": [0.6] * 12 + [1.3],
    "bigeminy": [0.65, 1.35] * 10,
    "missed beat": [2.0],
    "gap": [40.0],
    "dropout": [0.0, NAN, -1.0],
}


@given(
    st.sampled_from(list(EVENTS)), st.integers(5, 270), st.sampled_from([0.8, 800, 0.09, 1e-250])
)
def test_each_event_anywhere_in_any_unit(event, start, unit):
    x, places = SINUS.copy(), start + np.arange(len(EVENTS[event]))
    x[places] *= EVENTS[event]
    assert_array_equal(np.flatnonzero(EctopicFilter().flag([x * unit])[0]), places)


def test_deep_breathing_and_a_change_of_rate_are_sinus_rhythm():
    beats = np.arange(600)
    X = [1 + 0.15 * np.sin(2 * np.pi * beats / 10), np.interp(beats, [290, 300], [1, 0.6]), SINUS]
    assert EctopicFilter().corrected_fraction(X).tolist() == [0, 0, 0]
    assert EctopicFilter().corrected_fraction(make_cohort(random_state=0)[0]).mean() < 0.01


def test_fills_of_a_pair():
    rr, breath = SINUS.copy(), pink(300)
    rr[50:52] *= [0.6, 1.4]
    flagged = np.isin(np.arange(300), [50, 51])
    results = {
        f: EctopicFilter(fill=f).transform([(rr, breath)])[0] for f in ("drop", "nan", "spline")
    }
    assert_array_equal(results["drop"], [rr[~flagged], breath[~flagged]])
    assert_array_equal(results["nan"], np.where(flagged, NAN, [rr, breath]))
    assert_array_equal(np.array(results["spline"])[:, ~flagged], results["drop"])
    assert results["spline"][0][flagged] == pytest.approx(SINUS[flagged], abs=0.05)
    assert make_pipeline(EctopicFilter(), skmse.CrossMSE(1)).fit_transform([(rr, breath)]) > 0
    with pytest.raises(ValueError, match="put them first in a pair"):
        EctopicFilter().transform([(breath, rr)])


def test_times_stay_with_their_beats():
    x = pd.Series(SINUS.copy(), pd.to_timedelta(SINUS.cumsum(), "s"))
    x.iloc[9] = 2.2
    pd.testing.assert_series_equal(EctopicFilter().transform([x])[0], x.drop(x.index[9]))


def test_fibrillation_is_named():
    x = np.random.default_rng(0).gamma(15, 0.05, 2000)
    with pytest.warns(UserWarning, match="'af'.*atrial fibrillation"):
        EctopicFilter().transform(pd.Series({"fine": SINUS, "af": x}))


@pytest.mark.parametrize("x", [[], [0.8], [NAN] * 3, [0.8] * 50])
def test_next_to_nothing(x):
    assert_array_equal(EctopicFilter().flag([x])[0], np.isnan(x) if x else [])


@pytest.mark.parametrize("step", [ArtifactCorrector(), EctopicFilter(fill="spline")], ids=repr)
def test_padding_stays_padding(step):
    matrix = np.array([SINUS, np.append(SINUS[:291], [NAN] * 9)])
    assert_array_equal(step.transform(matrix), matrix)
    assert not np.any(step.flag(matrix))
    assert step.corrected_fraction(matrix).tolist() == [0, 0]


def test_a_segment_holds_no_padding():
    matrix = np.array([np.append(SINUS, [NAN] * 900)])
    assert_array_equal(SegmentSelector(300, start="random").transform(matrix), [SINUS])
    with pytest.raises(ValueError, match="has 300 beats"):
        SegmentSelector(301).transform(matrix)


def test_a_long_invented_run_is_named():
    x = sampled_rr(5000)
    x[1000:1100] = NAN
    with pytest.warns(UserWarning, match=r"invented in recording 0 \(100 beats\).*fill='nan'"):
        ArtifactCorrector().transform([x])
    assert_array_equal(ArtifactCorrector(fill="nan").transform([x])[0], x)


def test_the_median_ignores_what_is_out_of_bounds():
    x = np.append(800 * SINUS[:40], np.zeros(60))
    assert ArtifactCorrector(bounds=(300, 2000)).corrected_fraction([x]).tolist() == [0.6]


def test_quality():
    x = np.round(128 * SINUS[:200]) / 128
    x[10:14], x[50], x[100:102] = NAN, 9, (0.625, 1.375)
    table = assess_quality(pd.Series({"rr": np.append(x, [NAN] * 50), "breath": pink(99)}))
    assert list(table) == [
        *("n_beats", "missing_fraction", "artifact_fraction", "ectopic_fraction", "resolution")
    ]
    assert table.loc["rr"].tolist() == pytest.approx([200, 0.02, 0.005, 0.015, 1 / 128])
    assert_array_equal(table.loc["breath"], [99, 0, NAN, NAN, NAN])


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "examples/score_ectopic_filter.py"))


def test_against_the_cardiologists_labels(data, script):
    with warnings.catch_warnings(action="ignore"):  # the poorer rules leave outliers
        row = script["score"](data).loc["EctopicFilter()"]
    assert row["sensitivity"] >= 0.82
    assert row["specificity"] >= 0.995
    assert row["error"] <= 0.08
    assert row["young"] <= 0.01
    assert min(row["missed"], row["extra"]) >= 0.99


def test_mice(data, script):
    mice = list(read_cohort(data / "mouse")["series"])
    assert EctopicFilter().corrected_fraction(mice).max() < 0.05
    assert min(script["planted"](EctopicFilter().flag, mice).values()) >= 0.99
