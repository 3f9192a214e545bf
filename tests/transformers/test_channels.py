"""Channels are known by their names, wherever they stand."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline

import skmse
from skmse.preprocessing import ArtifactCorrector, Dequantizer, split_windows
from tests.helpers import pink

FRAME = pd.DataFrame({"rr": 0.8 + 0.05 * pink(400), "sbp": 120 + pink(400, 1)})
SWAPPED = FRAME[["sbp", "rr"]]


def means_over_windows(n_beats=200):
    return skmse.OverWindows(skmse.PerChannel(skmse.TimeDomainFeatures("mean")), n_beats)


def test_windows_keep_each_channel_under_its_name():
    assert all(window["rr"].max() < 2 for window in split_windows([FRAME, SWAPPED], 200))
    first, second = means_over_windows().transform([FRAME, SWAPPED])
    assert_array_equal(first, second)


def test_after_a_fit_the_order_is_that_of_the_fit():
    fitted = means_over_windows().fit([FRAME])
    before = pickle.dumps(fitted)
    assert_array_equal(fitted.transform([SWAPPED]), fitted.transform([FRAME]))
    assert pickle.dumps(fitted) == before


def test_every_recording_too_short():
    with pytest.warns(skmse.UndefinedEntropyWarning, match="Too short"):
        values = means_over_windows(500).transform([FRAME])
    assert_array_equal(values, [[np.nan, np.nan]])


def test_polars_through_a_step():
    X = pl.DataFrame({name: [column.to_numpy()] * 2 for name, column in FRAME.items()})
    columns = make_column_transformer((skmse.TimeDomainFeatures("mean"), ["sbp"]))
    assert make_pipeline(Dequantizer(), columns).fit_transform(X) == pytest.approx(120)
    each = skmse.PerChannel(Dequantizer()).set_output(transform="polars").fit_transform(X)
    assert each.shape == (2, 2)


def test_holes_that_stay_holes_are_no_correction():
    x = FRAME["rr"].mask(np.arange(400) % 5 == 2)
    assert ArtifactCorrector(fill="nan").corrected_fraction([x]).tolist() == [0]
