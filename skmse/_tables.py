"""Feature tables and their labels, as the statistics and the plots take them."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_numeric_dtype

from skmse._notices import Notice, first_few, warn

_IDENTIFIER = re.compile(
    r"(?i)group|start|id|index|unnamed: \d+|(record|subject|participant|patient)[ _]?(id)?"
)
_MOST_KINDS = 10
_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean")


def as_frame(features: Any) -> pd.DataFrame:
    """Convert a pandas or polars frame, a Series or an array."""
    if hasattr(features, "get_columns"):
        features = {column.name: _from_polars(column) for column in features.get_columns()}
    frame = pd.DataFrame(features)
    if frame.empty:
        raise ValueError(f"features is empty: its shape is {frame.shape}.")
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].tolist()
        raise ValueError(f"features has more than one column named {first_few(repeated)}.")
    return frame


def _from_polars(column: Any) -> Any:
    """Convert a column, and keep the order of an Enum's categories."""
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list())
    return column.to_numpy()


def holds_numbers(column: pd.Series) -> bool:
    """Tell numbers, of whatever type, from text."""
    return is_numeric_dtype(column) or infer_dtype(column.dropna()) in _NUMBERS


def _as_floats(column: pd.Series) -> pd.Series:
    """Convert numbers of any type, with NaN for whatever marks a missing one."""
    return column.astype(object).where(column.notna(), np.nan).astype(np.float64)


def without_labels(frame: pd.DataFrame, *labels: pd.Series | None) -> pd.DataFrame:
    """Drop the identifiers, and the columns that hold `labels`."""
    taken = [
        each.name
        for each in labels
        if each is not None and each.name in frame and frame[each.name].tolist() == each.tolist()
    ]
    return frame.drop(columns=[k for k in frame if k in taken or _IDENTIFIER.fullmatch(str(k))])


def encoded(frame: pd.DataFrame) -> pd.DataFrame:
    """Return numbers, with a flag for each kind but the first in a column of text, such as sex."""
    columns: dict[Any, Any] = {}
    for name, column in frame.items():
        if holds_numbers(column):
            columns[name] = _as_floats(column).to_numpy()
            continue
        kinds = levels_of(column.dropna().astype(str))
        n_numbers = pd.to_numeric(column.astype(object), errors="coerce").nunique()
        if len(kinds) > _MOST_KINDS or 2 < n_numbers < len(kinds):
            odd = [each for each in kinds if pd.isna(pd.to_numeric(each, errors="coerce"))]
            raise ValueError(
                f"{name!r} must hold numbers or a few kinds, but it has {len(kinds)} values, with "
                f"text such as {first_few(odd)}. Leave a cell empty where a value is missing."
            )
        for kind in kinds[1:]:
            columns[f"{name}={kind}"] = np.where(column.isna(), np.nan, column.astype(str) == kind)
    numbers = pd.DataFrame(columns, frame.index)
    if np.isinf(numbers.to_numpy(float)).any():
        raise ValueError("A covariate holds infinity, as the logarithm of 0 is; mark it with NaN.")
    return numbers


def features_of(frame: pd.DataFrame, *labels: pd.Series | None) -> pd.DataFrame:
    """Return the numbers as float64, without identifiers and the columns that hold `labels`."""
    numbers = {
        name: _as_floats(column)
        for name, column in without_labels(frame, *labels).items()
        if holds_numbers(column)
    }
    if not numbers:
        raise ValueError(f"features has no columns of numbers, only {list(frame.columns)}.")
    infinite = [name for name, column in numbers.items() if np.isinf(column).any()]
    if infinite:
        raise ValueError(f"features holds infinity in {first_few(infinite)}; mark it with NaN.")
    return pd.DataFrame({name: column.to_numpy() for name, column in numbers.items()}, frame.index)


def labels_for(frame: pd.DataFrame, labels: Any, name: str, has_index: bool) -> pd.Series:
    """Return a label for each row: by index where both have one, or else by position."""
    if isinstance(labels, str):
        if labels not in frame:
            raise ValueError(f"{name}={labels!r} is not a column of features.")
        labels = frame[labels]
    elif type(labels).__module__.startswith("polars") and hasattr(labels, "name"):
        labels = pd.Series(_from_polars(labels), name=labels.name)
        has_index = False
    if np.ndim(labels) != 1:
        raise ValueError(f"{name} must hold one label for each row, got {labels!r:.80}.")
    if isinstance(labels, pd.Series) and has_index and not labels.index.equals(frame.index):
        labels = _by_index(frame.index, labels, name)
    if len(labels) != len(frame):
        raise ValueError(f"{name} has {len(labels):,} labels for {len(frame):,} rows.")
    aligned = pd.Series(labels if isinstance(labels, pd.Series | pd.Categorical) else list(labels))
    aligned = aligned.set_axis(frame.index)
    if aligned.isna().any():
        raise ValueError(
            f"{name} is missing for {first_few(frame.index[aligned.isna()].tolist())}."
        )
    return aligned


def _by_index(index: pd.Index, labels: pd.Series, name: str) -> pd.Series:
    """Put labels in the order of the rows, unless their index leaves a doubt."""
    by_position = f"To pair them by position, pass {name}.to_numpy()."
    absent = index.difference(labels.index, sort=False).tolist()
    if absent or labels.index.has_duplicates:
        problem = f"has no label for {first_few(absent)}" if absent else "has a repeated index"
        raise ValueError(f"{name} is aligned with features by index, but {problem}. {by_position}")
    aligned = labels.reindex(index)
    # A transformer numbers the rows of a list 0, 1, 2, whatever they were called before.
    is_numbered = index.name is None and index.equals(pd.RangeIndex(len(labels)))
    if is_numbered and aligned.tolist() != labels.tolist():
        doubt = (
            f"The rows of features are only numbered, and the index of {name} is in another order. "
            f"{by_position} To pair them by index, pass {name}.sort_index()."
        )
        if not labels.index.is_monotonic_decreasing:
            raise ValueError(doubt)
        warn(Notice("order of labels", f"{doubt} They were paired by index."))
    return aligned


def levels_of(groups: pd.Series) -> list[Any]:
    """List the groups: sorted, or in the order of their categories."""
    return pd.Categorical(groups).remove_unused_categories().categories.tolist()


def records_of(frame: pd.DataFrame) -> pd.Index | None:
    """Return the recording that each row comes from, if a level or a column names it."""
    if "record" in frame.index.names:
        return frame.index.get_level_values("record")
    return pd.Index(frame["record"]) if "record" in frame else None
