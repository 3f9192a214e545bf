"""Real files, and layouts rebuilt from them."""

import ast
import warnings

import numpy as np
import pandas as pd
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import skmse
from skmse.io import read_cohort, read_recording, read_series
from skmse.io._formats.wfdb import decode
from skmse.preprocessing import Dequantizer

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_every_row_of_the_expected_table(data):
    table = pd.read_csv(data / "devices-expected.csv", keep_default_na=False)
    assert len(table) == 22
    for name, options, *expected in table.itertuples(index=False):
        key, _, value = options.partition("=")
        given = {key: ast.literal_eval(value)} if key else {}
        with warnings.catch_warnings(record=True, action="always") as caught:
            x = read_series(data / "devices" / name, **given)
            assert len(read_recording(data / "devices" / name, **given)) == len(x)
        x = x[~np.isnan(x)]
        assert_allclose([len(x), x[0], x[-1], x.sum()], expected, rtol=1e-9, err_msg=name)
        assert bool(caught) == name.startswith("hrvlogger"), name


def test_dropouts_and_batches(data):
    with pytest.warns(UserWarning, match=r"show 1[2-4] gaps"):
        read_series(data / "devices/hrvlogger-batched.csv")
    x = read_series(data / "devices/hrvlogger-dropouts.csv", gaps="mark")
    assert np.isnan(x).sum() * np.nanmean(x) == pytest.approx(316_000, rel=0.1)


def test_files_that_are_no_series_of_intervals(data):
    assert len(read_series(data / "devices/empatica-HR.csv")) == 28
    for name, options, words in [
        ("made-long.csv", {}, "3 recordings.*read_cohort"),
        ("made-wide.csv", {}, "read_cohort"),
        ("gudb-peaks.tsv", {"column": 0}, "peak positions.*fs="),
        ("made-neurokit-flags.csv", {}, "a 1 at each peak.*fs="),
        ("rdann-100.txt", {}, "fs=.*360"),
    ]:
        with pytest.raises(ValueError, match=words):
            read_series(data / "devices" / name, **options)
    long, wide = (read_cohort(data / f"devices/made-{k}.csv")["series"] for k in ("long", "wide"))
    assert (
        long.map(len).to_dict() == wide.map(len).to_dict() == {"S01": 400, "S02": 300, "S03": 350}
    )


@pytest.mark.parametrize(
    "name", ["devices/100.atr", "devices/03700181.gqrsh", "fantasia/old/f2o08.ecg"]
)
def test_annotations_against_the_wfdb_package(data, name):
    path = data / name
    theirs = wfdb.rdann(
        str(path.with_suffix("")), path.suffix[1:], return_label_elements="label_store"
    )
    samples, codes, channels, _ = decode(path.read_bytes())
    ours = np.c_[samples, codes, channels][(codes > 0) & (samples > 0)]
    assert_array_equal(
        ours, np.c_[theirs.sample, theirs.label_store, theirs.chan][theirs.sample > 0]
    )


def test_physionets_multiscale_entropy_tutorial(data):
    samples = decode((data / "tutorial/nsr040.ecg").read_bytes())[0]
    x = (np.diff(samples, prepend=0) / 128).round(4)[:40_000]
    with warnings.catch_warnings(action="ignore"):
        values = skmse.MultiscaleSampleEntropy([1, 3, 5, 7, 9]).transform([x])[0]
    assert_allclose(values, [0.235, 0.192, 0.238, 0.257, 0.277], atol=5e-4)


@pytest.mark.filterwarnings("ignore::skmse.OutlierWarning")
def test_fantasia_goes_into_a_pipeline(data):
    cohort = read_cohort(data / "fantasia", subjects=data / "fantasia-subjects.csv", beats="normal")
    assert list(cohort) == ["series", "group", "age", "sex"]
    assert ((cohort["age"] > 60) == (cohort["group"] == "old")).all()
    entropy = skmse.MultiscaleSampleEntropy(3, nan_policy="skip")
    model = make_pipeline(Dequantizer(), entropy, LogisticRegression())
    assert cross_val_score(model, cohort["series"], cohort["group"], scoring="roc_auc").mean() > 0.6
