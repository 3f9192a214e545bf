"""to_long."""

from typing import Any

import numpy as np
import pandas as pd

from skmse._tables import as_frame, features_of
from skmse._transformers.names import is_declared, parse_name

_YEARS = 1900


def to_long(features: Any) -> pd.DataFrame:
    """Reshape a feature table to a row for each value, for seaborn, statsmodels or pingouin.

    Parameters
    ----------
    features : DataFrame
        With the transformers' column names, as ``set_output(transform="pandas")`` gives.

    Returns
    -------
    DataFrame
        The columns ``record`` (the index, or a column of that name); any that are no measure of
        skmse, such as ``group`` or ``age``; ``measure``; ``scale``, or ``band`` and ``pool``, or
        all three, as the table has them; and ``value``, with undefined values kept as NaN. A
        prefix from ``ColumnTransformer`` stays in the measure: ``rr__mse``.

    Examples
    --------
    >>> import pandas as pd
    >>> from skmse.stats import to_long
    >>> to_long(pd.DataFrame({"mse_1": [1.5], "mse_2": [1.4]}, index=["rat 1"]))
      record measure  scale  value
    0  rat 1     mse      1    1.5
    1  rat 1     mse      2    1.4
    """
    frame = as_frame(features)
    if frame.index.nlevels > 1 and "record" in frame.index.names:
        frame = frame.reset_index()
    if "record" in frame:
        frame = frame.set_index("record")
    numbers = features_of(frame)
    if not all(isinstance(name, str) for name in numbers):
        raise ValueError(
            "features needs its column names: call set_output(transform='pandas') on the "
            "transformer."
        )
    measures = _measures_among(list(numbers.columns))
    numbers = numbers[measures or list(numbers.columns)]
    described = pd.DataFrame([parse_name(name) for name in numbers.columns])
    described = described.dropna(axis=1, how="all")
    if "scale" in described and described["scale"].hasnans:
        described["scale"] = described["scale"].astype("Int64")
    labels = frame.drop(columns=numbers.columns).reset_index(drop=True)
    clashes = [name for name in labels if name in (*described.columns, "value")]
    if clashes:
        raise ValueError(
            f"features has a column {clashes[0]!r}, which the result needs. Rename it."
        )
    labels.insert(0, "record", frame.index.to_flat_index())

    rows, columns = np.indices(numbers.shape).reshape(2, -1)
    parts = [labels.iloc[rows], described.iloc[columns]]
    long = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    return long.assign(value=numbers.to_numpy().ravel())


def _measures_among(names: list[str]) -> list[str]:
    """Tell the columns of measures from covariates such as ``bmi_2019`` or ``heart_rate_mean``.

    The columns of a user's own function are known only by their company: they run from scale 1, or
    have scales or bands that a measure of skmse has too.
    """
    features = {name: parse_name(name) for name in names}
    declared = [name for name in names if is_declared(name)]
    places = {features[name][1:] for name in declared}
    from_scale_one = {each.measure for each in features.values() if each.scale == 1}
    with_scale_two = {each.measure for each in features.values() if each.scale == 2}

    def is_measure(name: str) -> bool:
        feature = features[name]
        if name in declared:
            return True
        if feature.scale is None and feature.band is None:
            return False
        if not declared:
            return feature.scale is None or feature.scale < _YEARS
        return feature[1:] in places or feature.measure in from_scale_one & with_scale_two

    return list(filter(is_measure, names))
