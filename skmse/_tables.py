"""Feature tables and their labels, as the statistics and the plots take them."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from skmse._warnings import first_few


def as_frame(features: Any) -> pd.DataFrame:
    """Convert a pandas or polars frame, a Series or an array."""
    if hasattr(features, "get_columns"):
        features = {column.name: column.to_numpy() for column in features.get_columns()}
    frame = pd.DataFrame(features)
    if frame.empty:
        raise ValueError(f"features is empty: its shape is {frame.shape}.")
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].tolist()
        raise ValueError(f"features has more than one column named {first_few(repeated)}.")
    return frame


def numbers_of(frame: pd.DataFrame, *labels: pd.Series | None) -> pd.DataFrame:
    """Return the features as float64, without columns of text and those that hold `labels`."""
    taken = [each.name for each in labels if each is not None and each.name is not None]
    frame = frame.infer_objects()
    names = [name for name in frame if is_numeric_dtype(frame[name]) and name not in taken]
    if not names:
        raise ValueError(f"features has no columns of numbers, only {list(frame.columns)}.")
    numbers = frame[names].astype(np.float64)
    if infinite := [name for name in names if np.isinf(numbers[name]).any()]:
        raise ValueError(f"features holds infinity in {first_few(infinite)}; mark it with NaN.")
    return numbers


def labels_for(frame: pd.DataFrame, labels: Any, name: str, has_index: bool) -> pd.Series:
    """Return a label for each row: by index where both have one, or else by position."""
    if isinstance(labels, str):
        if labels not in frame:
            raise ValueError(f"{name}={labels!r} is not a column of features.")
        labels = frame[labels]
    if np.ndim(labels) != 1:
        raise ValueError(f"{name} must hold one label for each row, got {labels!r:.80}.")
    if isinstance(labels, pd.Series) and has_index and not labels.index.equals(frame.index):
        absent = frame.index.difference(labels.index, sort=False).tolist()
        if absent or labels.index.has_duplicates:
            problem = f"has no label for {first_few(absent)}" if absent else "has a repeated index"
            raise ValueError(
                f"{name} is aligned with features by index, but {problem}. "
                f"To pair them by position, pass {name}.to_numpy()."
            )
        labels = labels.reindex(frame.index)
    if len(labels) != len(frame):
        raise ValueError(f"{name} has {len(labels):,} labels for {len(frame):,} rows.")
    aligned = pd.Series(labels if isinstance(labels, pd.Series | pd.Categorical) else list(labels))
    aligned = aligned.set_axis(frame.index)
    if aligned.isna().any():
        raise ValueError(
            f"{name} is missing for {first_few(frame.index[aligned.isna()].tolist())}."
        )
    return aligned


def levels_of(groups: pd.Series) -> list[Any]:
    """List the groups: sorted, or in the order of their categories."""
    return pd.Categorical(groups).remove_unused_categories().categories.tolist()
