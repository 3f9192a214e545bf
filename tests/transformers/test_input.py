"""Containers, dtypes, missing samples, and input that must be refused."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import skmse
from skmse import CrossMSE, MultiscaleSampleEntropy
from tests.helpers import each_transformer, inputs, pink

MATRIX = np.round(20 * np.array([pink(600, seed) for seed in range(3)]) + 120)
mse = MultiscaleSampleEntropy(2)


def object_array(items):
    return pd.Series(list(items)).to_numpy()


@pytest.mark.parametrize(
    "container",
    [
        list,
        tuple,
        object_array,
        np.asfortranarray,
        np.ma.array,
        pd.DataFrame,
        pl.DataFrame.transpose,
        lambda X: X.tolist(),
        lambda X: X.astype(object),
        lambda X: X[:, None, :],
        lambda X: object_array(X)[:, None],
        lambda X: pd.Series(list(X)),
        lambda X: pd.DataFrame({"rr": list(X)}),
        lambda X: pd.DataFrame(X).astype("Int64"),
        lambda X: [pd.Series(x, index=x) for x in X],
        lambda X: [pd.DataFrame({"rr": x}) for x in X],
        lambda X: pl.Series(X.tolist()),
    ],
)
def test_containers(container):
    X = container(pl.DataFrame(MATRIX.T) if container is pl.DataFrame.transpose else MATRIX)
    assert_array_equal(mse.transform(X), [mse.transform([x])[0] for x in MATRIX])


@pytest.mark.parametrize(
    "container",
    [
        np.array,
        lambda pairs: [np.array(pair) for pair in pairs],
        lambda pairs: [np.transpose(pair) for pair in pairs],
        lambda pairs: [[u.tolist(), v.tolist()] for u, v in pairs],
        lambda pairs: [pd.DataFrame({"rr": u, "resp": v}) for u, v in pairs],
        lambda pairs: pd.DataFrame(pairs, columns=["rr", "resp"]),
        lambda pairs: pd.DataFrame(pairs).to_numpy(),
        pd.Series,
    ],
)
def test_containers_of_pairs(container):
    pairs = [(MATRIX[0], MATRIX[1]), (MATRIX[1], MATRIX[2])]
    assert_array_equal(CrossMSE(2).transform(container(pairs)), CrossMSE(2).transform(pairs))


@each_transformer
def test_dtypes_and_layouts_give_the_float64_result(cls):
    x = MATRIX[0]
    read_only = x.copy()
    read_only.flags.writeable = False
    typed = [x.astype(dtype) for dtype in ("uint8", "int16", "float32", "float16", ">f8", object)]
    forms = [*typed, np.asfortranarray(MATRIX)[0], read_only, x]
    before = x.copy()
    values = cls(2).transform(inputs(cls, forms))
    assert np.isfinite(values).all()
    assert_array_equal(values, np.tile(values[-1], (len(forms), 1)))
    assert_array_equal(x, before)


MISSING = np.arange(600) == 17
GAPPY = np.where(MISSING, np.nan, MATRIX[1])


@pytest.mark.parametrize(
    "X",
    [
        [MATRIX[0], GAPPY],
        [MATRIX[0], np.ma.array(MATRIX[1].astype(int), mask=MISSING)],
        [MATRIX[0], pd.Series(GAPPY).astype("Int64")],
        [MATRIX[0], pl.Series(GAPPY, nan_to_null=True)],
        [MATRIX[0], np.where(MISSING, pd.NA, MATRIX[1]).tolist()],
        [MATRIX[0], np.where(MISSING, None, MATRIX[1])],
        np.array([MATRIX[0], GAPPY]),
        np.ma.array(MATRIX[:2], mask=[np.zeros(600), MISSING]),
        np.ma.array(MATRIX[:2], mask=[np.zeros(600), MISSING])[:, None, :],
        pd.DataFrame([MATRIX[0], GAPPY]).astype("Float64"),
        pd.DataFrame([MATRIX[0], np.where(MISSING, pd.NA, MATRIX[1])]),
    ],
)
def test_every_spelling_of_missing_under_every_policy(X):
    with pytest.raises(ValueError, match=r"Recording 1 .*position 17.*nan_policy"):
        mse.transform(X)
    expected = mse.transform([MATRIX[0], MATRIX[1][~MISSING]])
    assert_array_equal(MultiscaleSampleEntropy(2, nan_policy="omit").transform(X), expected)
    expected[1] = np.nan
    assert_array_equal(MultiscaleSampleEntropy(2, nan_policy="propagate").transform(X), expected)


def test_omit_drops_the_sample_from_both_series_of_a_pair():
    expected = CrossMSE(2).transform([MATRIX[:2, ~MISSING]])
    masked = np.ma.array(MATRIX[:2], mask=[np.zeros(600), MISSING])
    for X in ([(MATRIX[0], GAPPY)], [masked], masked[None]):
        assert_array_equal(CrossMSE(2, nan_policy="omit").transform(X), expected)


def test_all_rows_propagated():
    assert np.isnan(MultiscaleSampleEntropy(nan_policy="propagate").transform([GAPPY])).all()


@pytest.mark.parametrize("nan_policy", ["raise", "omit", "propagate"])
def test_infinity_is_always_refused_by_label(nan_policy):
    X = pd.Series({"first": MATRIX[0], "rat 7": np.append(GAPPY, -np.inf)})
    with pytest.raises(ValueError, match="Recording 'rat 7' holds infinity at position 600"):
        MultiscaleSampleEntropy(nan_policy=nan_policy).transform(X)


@pytest.mark.parametrize(
    ("transformer", "X", "message"),
    [
        (mse, MATRIX[0], "wrap it in a list"),
        (mse, [np.nan, 0.8, 0.9], "wrap it in a list"),
        (mse, pd.Series(MATRIX[0]), "wrap it in a list"),
        (mse, [], "no recordings"),
        (mse, None, "got NoneType"),
        (mse, "rr.txt", "got str"),
        (mse, {"a": MATRIX[0]}, r"pd\.Series"),
        (mse, (x for x in MATRIX), "got generator"),
        (mse, ["a.txt"], r"Recording 0 .*'a\.txt'.*read_series"),
        (mse, [MATRIX[0], None], "Recording 1 .*None"),
        (mse, [MATRIX[0], ["0.8", "0.9"]], r"Recording 1 must hold real numbers.*'0\.8'"),
        (mse, [[0.8, None, "x"]], "Recording 0 must hold real numbers.*'x'"),
        (mse, [MATRIX[0] + 1j], "Recording 0 must hold real numbers"),
        (mse, [MATRIX[0].astype("timedelta64[ms]")], "Convert times"),
        (mse, [[1, [2, 3]]], "Recording 0 is not a series"),
        (mse, [MATRIX], r"Recording 0 has shape \(3, 600\)"),
        (mse, pd.DataFrame({"rr": list(MATRIX), "qt": list(MATRIX)}), "ColumnTransformer.*'rr'"),
        (mse, pd.DataFrame({"group": list("abc"), "rr": list(MATRIX)}), r"X\['rr'\]"),
        (CrossMSE(), [(MATRIX[0], MATRIX[1, 1:])], "Recording 0 have 600 and 599.*resample_to"),
        (CrossMSE(), (MATRIX[0], MATRIX[1]), r"must be a pair.*\[\(u, v\)\]"),
        (CrossMSE(), MATRIX[:2], "wrap it in a list"),
        (CrossMSE(), [MATRIX], "must be a pair"),
    ],
)
def test_bad_input(transformer, X, message):
    for method in (transformer.fit, transformer.transform):
        with pytest.raises((ValueError, TypeError), match=message):
            method(X)


def test_the_whole_batch_is_checked_before_any_work(monkeypatch):
    monkeypatch.setattr("skmse._engine.evaluate.prepare", pytest.fail)
    with pytest.raises(ValueError, match="Recording 3"):
        mse.transform([*MATRIX, GAPPY])


@pytest.mark.parametrize("container", [np.array, pd.DataFrame])
def test_one_column_is_called_out(container):
    with pytest.warns(skmse.UndefinedEntropyWarning, match="laid the wrong way"):
        assert np.isnan(mse.transform(container(MATRIX[0][:, None]))).all()
