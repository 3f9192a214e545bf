"""Tables of numbers that are probably not laid out with a recording in each row."""

from typing import Any

import numpy as np
import pandas as pd

from skmse._warnings import first_few

_FEWEST_ROWS = 20
_MOST_COLUMNS_IF_LONG = 12
_SHORTEST_RECORDING = 30
_TALL = 200
_SAMPLE_ROWS = 2000


def describe_layout(X: Any) -> str:
    """Say what a pandas or polars frame of single values looks like, if not like recordings."""
    n_rows, n_columns = X.shape
    if n_rows < _FEWEST_ROWS or not 1 < n_columns < n_rows:
        return ""
    if not isinstance(X, pd.DataFrame):
        X = pd.DataFrame({column.name: column.to_numpy() for column in X.get_columns()})
    columns = [X.iloc[:, k] for k in range(n_columns)]
    numbers = [column for column in columns if column.dtype.kind in "iuf"]
    if n_columns <= _MOST_COLUMNS_IF_LONG:
        keys = [column for column in columns if _labels_rows(column)]
        values = [c for c in numbers if not _labels_rows(c) and not _counts_rows(c)]
        if keys and values:
            return (
                f"X looks like a long table, with a row for each beat, but a row is taken for a "
                f"whole recording. Pass X.groupby({keys[0].name!r})[{values[-1].name!r}].agg(list)."
            )
    is_tall = n_columns < _SHORTEST_RECORDING and n_rows >= _TALL
    if len(numbers) == n_columns and n_rows > _SHORTEST_RECORDING and (is_tall or _runs_down(X)):
        return (
            f"X looks like a column for each subject ({first_few(list(X.columns))}), but each of "
            f"its {n_rows:,} rows is taken for a recording. Pass X.T, with nan_policy='skip' if "
            "the columns are unequally long."
        )
    return ""


def _labels_rows(column: pd.Series) -> bool:
    """Tell whether a column holds a few labels, in long runs or by turns."""
    codes, labels = pd.factorize(column)
    if 5 * len(labels) > len(column) or codes.min() < 0:
        return False
    in_runs = np.count_nonzero(np.diff(codes)) < len(labels)
    by_turns = (codes[len(labels) :] == codes[: -len(labels)]).mean() > 0.9
    return bool(column.dtype.kind not in "iuf" or in_runs or by_turns)


def _counts_rows(column: pd.Series) -> bool:
    return bool((column.astype(float).diff() > 0).mean() > 0.9)


def _runs_down(X: pd.DataFrame) -> bool:
    """Tell whether a value is more like the one below it than like the one beside it."""
    values = X.iloc[:_SAMPLE_ROWS].to_numpy(np.float64, na_value=np.nan)
    with np.errstate(all="ignore"):
        down = np.abs(np.diff(values, axis=0))
        across = np.abs(np.diff(values, axis=1))
    down = down[np.isfinite(down)]
    across = across[np.isfinite(across)]
    return bool(len(down) and len(across) and np.median(down) < 0.9 * np.median(across))
