"""read_cohort."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse._warnings import warn
from skmse.io._folder import find_records
from skmse.io._options import Options
from skmse.io._series import read_file

# Heart rates of mice and humans differ tenfold; seconds and milliseconds a thousandfold.
_UNIT_RATIO = 50


def read_cohort(
    folder: str | PathLike[str], column: str | int | None = None, **options: Any
) -> pd.DataFrame:
    """Read every recording in a folder that has a subfolder for each group.

    Hidden files, system files and documents are passed over. Any other file that cannot be
    read is an error that names it.

    Parameters
    ----------
    folder : str or path
        Recordings may lie at any depth.
    column : str or int, default=None
        As for `read_series`.
    **options
        The other arguments of `read_series`, for every file.

    Returns
    -------
    DataFrame
        The columns ``series`` and ``group``, in the order of the paths. The group is the
        first subfolder, and missing for a file in `folder` itself. The index ``record`` is the
        file's name without suffixes or, where two share that, its path within `folder`.

    Warns
    -----
    UserWarning
        As `read_series` does, and if the recordings seem to be in different units.
    """
    checked = Options(column, **options)
    records = find_records(Path(folder).expanduser())
    series = [read_file(record.path, checked) for record in records]
    levels = Levels()
    for record, values in zip(records, series, strict=True):
        levels.add(record.name, level_of(values))
    if message := levels.describe_mixed_units():
        warn(message)
    index = pd.Index([record.name for record in records], name="record")
    groups = pd.Series([record.group for record in records], index)
    return pd.DataFrame({"series": pd.Series(series, index, dtype=object), "group": groups})


def level_of(values: Floats) -> float | None:
    """Return the median of a series that is positive by nature, which hints at its unit."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) and np.mean(known > 0) > 0.9 else None


class Levels:
    """The lowest and the highest level in a cohort."""

    def __init__(self) -> None:
        self._extremes: list[tuple[float, str]] = []

    def add(self, name: str, level: float | None) -> None:
        """Take note of one recording."""
        if level is not None:
            seen = [*self._extremes, (level, name)]
            self._extremes = [min(seen), max(seen)]

    def describe_mixed_units(self) -> str | None:
        """Word a warning, if the levels lie too far apart for one unit."""
        if not self._extremes:
            return None
        (low, low_name), (high, high_name) = self._extremes
        if high < _UNIT_RATIO * low:
            return None
        return (
            f"The recordings seem to mix units: the median is {low:g} in {low_name!r} but "
            f"{high:g} in {high_name!r}. Entropies do not mind, but time-domain features, bounds "
            "and an absolute r do."
        )
