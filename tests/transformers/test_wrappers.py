"""split_windows, OverWindows and PerChannel."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skmse
from skmse import MultiscaleSampleEntropy, OverWindows, PerChannel, TimeDomainFeatures
from skmse.datasets import make_cohort
from skmse.io import read_cohort
from skmse.preprocessing import Dequantizer, Differencer, EctopicFilter, split_windows
from tests.helpers import pink, write_files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAN = np.nan
EPOCHS = np.array([[pink(400, 3 * k + c) + k % 2 for c in range(3)] for k in range(8)])
mean, mse = TimeDomainFeatures("mean"), MultiscaleSampleEntropy(2, r=0.3)


def contents(windows):
    return {key: list(x) for key, x in windows.items()}


def test_windows_of_beats():
    X = pd.Series({"a": [1, 2, NAN, 4, 5, NAN, NAN], "b": [1], "c": [7, 8, 9]})
    with pytest.warns(UserWarning, match="'b' is shorter than one window"):
        windows = split_windows(X, 3, step=2)
    assert list(windows.index) == [("a", 0), ("a", 2), ("c", 0)]
    assert_array_equal(windows.tolist(), [[1, 2, NAN], [NAN, 4, 5], [7, 8, 9]])


@pytest.mark.parametrize(("unit", "name"), [(1, None), (1000, "RR (ms)")])
def test_windows_of_summed_time(unit, name):
    x = pd.Series(unit * np.array([0.1] * 30 + [1, NAN, 1.9, 2]), name=name)
    windows = split_windows([x], seconds=3)
    assert windows.map(len).to_dict() == {(0, 0): 30, (0, 3): 3}


def test_windows_by_the_clock_pass_over_a_dropout():
    start = pd.Timestamp("2020-01-01 23:59:58")
    x = pd.Series(np.arange(6.0), start + pd.to_timedelta([0, 1, 2, 3, 8, 9], "s"))
    expected = {
        (0, start + pd.Timedelta(seconds=t)): [k, k + 1] for t, k in [(0, 0), (2, 2), (8, 4)]
    }
    assert contents(split_windows([x], seconds=2)) == expected


def test_windows_of_pairs_and_channels():
    frame = pd.DataFrame({"u": list(EPOCHS[:, 0]), "v": list(EPOCHS[:, 1])})
    expected = skmse.CrossMSE(1).transform(
        EPOCHS[:, :2].reshape(8, 2, 2, 200).swapaxes(1, 2).reshape(16, 2, 200)
    )
    for X in (frame, EPOCHS[:, :2], list(frame.itertuples(index=False))):
        assert_array_equal(skmse.CrossMSE(1).transform(split_windows(X, 200)), expected)
    assert split_windows(EPOCHS, 100).iloc[0].shape == (3, 100)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "either"),
        ({"n_beats": 5, "seconds": 5}, "either"),
        ({"n_beats": 5, "step": 0}, "step"),
        ({"n_beats": 999}, "shorter than one window"),
        ({"seconds": 5}, "no times"),
    ],
)
def test_bad_windows(options, words):
    with pytest.raises(ValueError, match=words):
        split_windows([pink(400)], **options)


def test_over_windows_against_a_loop():
    X, names = [pink(1000), pink(1350, 1)], ["median", "mean", "sd", "iqr", "min", "max"]
    X[0][300] = NAN
    inner = clone(mse).set_params(nan_policy="propagate")
    table = (
        OverWindows(inner, 400, step=200, aggregate=names)
        .set_output(transform="pandas")
        .transform(X)
    )
    assert list(table)[:3] == ["median__mse_1", "median__mse_2", "mean__mse_1"]
    for x, row in zip(X, table.to_numpy(), strict=True):
        v = inner.transform([x[k : k + 400] for k in range(0, len(x) - 399, 200)])
        v = v[~np.isnan(v[:, 0])]
        iqr = np.subtract(*np.quantile(v, [0.75, 0.25], axis=0))
        assert_allclose(
            row, np.ravel([np.median(v, 0), v.mean(0), v.std(0, ddof=1), iqr, v.min(0), v.max(0)])
        )


def test_shorter_than_a_window_is_undefined():
    for X, expected in (([[1, 3], [1]], [[2], [NAN]]), ([[1]], [[NAN]])):
        with pytest.warns(skmse.UndefinedEntropyWarning, match="fewer than one window"):
            assert_array_equal(OverWindows(mean, 2).fit_transform(X), expected)
    with pytest.raises(ValueError, match="Lower n_beats"):
        OverWindows(TimeDomainFeatures(on_undefined="raise"), 2).transform([[1]])


def test_every_container_of_channels():
    names, expected = ["Fz", "Cz", "Pz"], np.hstack([mse.transform(EPOCHS[:, k]) for k in range(3)])
    frames = [pd.DataFrame(x.T, columns=names) for x in EPOCHS]
    frames[1] = frames[1][names[::-1]]
    table = pd.DataFrame([list(x) for x in EPOCHS], list("abcdefgh"), names)
    for X, channels in [(EPOCHS, names), (list(EPOCHS), names), (frames, None), (table, None)]:
        result = PerChannel(mse, channels=channels).set_output(transform="pandas").transform(X)
        assert list(result)[:3] == ["Fz__mse_1", "Fz__mse_2", "Cz__mse_1"]
        assert_array_equal(result, expected)
    assert result.index.equals(table.index)
    for X, channels in [(EPOCHS, [2]), (frames, ["Pz"]), (table.assign(group="x"), ["Pz"])]:
        assert_array_equal(PerChannel(mse, channels=channels).transform(X), expected[:, 4:])
    fitted = PerChannel(mse).fit(table)
    assert_array_equal(fitted.transform(table[names[::-1]]), expected)
    with pytest.raises(ValueError, match="channels"):
        fitted.transform(table[names[:2]])


def test_a_step_for_each_channel_gives_series():
    model = make_pipeline(PerChannel(Differencer()), PerChannel(mean))
    assert_allclose(model.fit_transform(EPOCHS), np.diff(EPOCHS).mean(axis=2))


def test_a_plain_transformer_is_told_of_per_channel():
    for transformer in (mse, Differencer(), skmse.CrossMSE()):
        with pytest.raises(ValueError, match="PerChannel"):
            transformer.transform(EPOCHS)


UNION = make_pipeline(Dequantizer(), make_union(mse, mean))


@pytest.mark.parametrize(
    ("wrapper", "X"),
    [
        (OverWindows(UNION, 200), EPOCHS[:, 0]),
        (PerChannel(UNION), EPOCHS),
        (OverWindows(PerChannel(UNION), 200), EPOCHS),
        (PerChannel(OverWindows(UNION, 200)), EPOCHS),
    ],
)
def test_clone_pickle_output_and_search(wrapper, X):
    expected = clone(wrapper).transform(X)
    fitted = pickle.loads(pickle.dumps(clone(wrapper).fit(X)))
    assert len(set(fitted.get_feature_names_out())) == expected.shape[1]
    assert_array_equal(fitted.transform(X[:3]), expected[:3])
    assert_array_equal(fitted.set_output(transform="polars").transform(X).to_numpy(), expected)
    with sklearn.config_context(transform_output="pandas"):
        assert_array_equal(clone(wrapper).fit_transform(X).to_numpy(), expected)
    model = make_pipeline(wrapper, LogisticRegression())
    (key,) = (name for name in model.get_params() if name.endswith("entropy__scales"))
    search = GridSearchCV(model, {key: [1, 2]}, cv=2, error_score="raise").fit(X, np.arange(8) % 2)
    assert search.best_score_ == 1


def test_one_batch_reaches_the_engine(monkeypatch):
    sizes, evaluate = [], skmse._transformers.base.evaluate

    def counting(measure, batch, *rest):
        sizes.append(len(batch.recordings))
        return evaluate(measure, batch, *rest)

    monkeypatch.setattr("skmse._transformers.base.evaluate", counting)
    OverWindows(PerChannel(mean), 100).transform(EPOCHS)
    assert sizes == [8 * 3 * 4]


@pytest.mark.parametrize(
    ("wrapper", "words"),
    [
        (OverWindows(make_pipeline(mean, StandardScaler()), 100), "StandardScaler learns"),
        (OverWindows(Differencer(), 100), "must give features"),
        (OverWindows(mean, aggregate="mode"), "'mode'"),
        (OverWindows("mse", 100), "transformer must be"),
        (PerChannel(mean, channels=["a", "b"]), "2 names for 1 channels"),
        (PerChannel(mean, channels="Fz"), "channels must list"),
    ],
)
def test_bad_wrappers(wrapper, words):
    with pytest.raises(ValueError, match=words):
        wrapper.transform(EPOCHS[:, 0])


def test_a_whole_study_with_no_glue(tmp_path):
    X, y = make_cohort(10, n_beats=(5000, 10_500), random_state=0)
    write_files(
        tmp_path / "holter",
        {f"{k}.csv": "rr,label\n" + "".join(f"{v:.3f},N\n" for v in x) for k, x in X.items()},
    )
    y.reset_index().to_excel(tmp_path / "subjects.xlsx", index=False)
    cohort = read_cohort(tmp_path / "holter", subjects=tmp_path / "subjects.xlsx", beats="normal")
    baseline = TimeDomainFeatures(["mean", "sd", "rmssd"], nan_policy="skip")
    measures = make_union(MultiscaleSampleEntropy(nan_policy="skip"), baseline)
    features = OverWindows(make_pipeline(EctopicFilter(fill="nan"), Dequantizer(), measures))
    model = make_pipeline(features, StandardScaler(), LogisticRegression())
    assert np.isfinite(cross_val_score(model, cohort["series"], cohort["group"])).all()
