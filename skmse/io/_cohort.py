"""read_cohort."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from skmse._checks import check_choice, check_flag, check_verbose
from skmse._engine.parallel import check_n_jobs
from skmse._engine.progress import Progress
from skmse._warnings import warn
from skmse.io._entries import Cohort, Entry
from skmse.io._levels import Levels, level_of
from skmse.io._options import options_for
from skmse.io._series import Reading
from skmse.io._subjects import match_subjects, subjects_path, subjects_table


def read_cohort(
    folder: str | PathLike[str],
    column: str | int | Sequence[str | int] | None = None,
    *,
    pattern: str | None = None,
    subjects: Any = None,
    by: str | int | Sequence[str | int] | None = None,
    times: bool = False,
    on_error: Literal["raise", "warn"] = "raise",
    n_jobs: int | None = None,
    verbose: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Read every recording in a folder that has a subfolder for each group, or in one table.

    Hidden files, system files, documents and tables of features are passed over. Any other
    file that cannot be read is an error that names it.

    Parameters
    ----------
    folder : str or path
        Recordings may lie at any depth. A file in its place is a long table, with a row for each
        beat of each subject, or has a column for each subject.
    column : str, int or a list of them, default=None
        As for `read_series`. A list gives a column of series for each, beat for beat.
    pattern : str, default=None
        A glob such as ``"*.atr"`` or ``"day/*/IBI.csv"``, matched against the end of each path.
    subjects : DataFrame, str or path, default=None
        A table, or its CSV or xlsx file, joined on its first column. 7, "7" and "007" are one
        subject, unless that is ambiguous. Its ``group`` wins over the subfolder.
    by : str, int or a list of them, default=None
        The columns that tell the recordings of a long table apart. By default one with a name
        such as subject or id, or else a clock that restarts.
    times : bool, default=False
        Make each series a pandas Series, with the index that `read_recording` gives.
    on_error : {"raise", "warn"}, default="raise"
        With "warn", a recording that cannot be read is named and left out.
    n_jobs : int, default=None
        The number of processes that read files.
    verbose : bool, default=False
        Show progress and the time left.
    **options
        The other arguments of `read_series`, for every file.

    Returns
    -------
    DataFrame
        The columns ``series`` (or those listed), ``group`` and those of `subjects`, in the order
        of the paths. The group is the first subfolder, and missing for a file in `folder` itself.
        The index ``record`` is the file's name without suffixes or, where two share that, its
        path within `folder`.

    Warns
    -----
    UserWarning
        As `read_series` does, if the recordings seem to be in different units, and about records
        and subjects that do not match.
    """
    path = Path(folder).expanduser()
    checked = options_for(column, options)
    check_choice("on_error", on_error, ("raise", "warn"))
    check_flag("times", times)
    check_n_jobs(n_jobs)
    table = None if subjects is None else subjects_table(subjects, path, checked.decimal)
    cohort = Cohort(path, checked, times, pattern, by, ignore=[subjects_path(subjects, path)])

    read = {}
    failures = []
    with (
        closing(cohort.each(_as_read, n_jobs)) as results,
        Progress("read_cohort", len(cohort.entries), check_verbose(verbose)) as progress,
    ):
        for entry, result in zip(cohort.entries, results, strict=True):
            progress.advance(1)
            if not isinstance(result, Exception):
                read[entry.name] = entry.group, result.series
                for note in result.notes:
                    warn(note)
            elif on_error == "raise":
                raise result
            else:
                failures.append(result)
    if not read:
        raise failures[0]
    if failures:
        warn(f"{len(failures):,} recordings were left out.\n" + "\n".join(map(str, failures)))

    names = list(map(str, column)) if isinstance(column, list | tuple) else ["series"]
    frame = _as_frame(read, names)
    _warn_of_mixed_units(frame[names[0]].items())
    return frame if table is None else _with_subjects(frame, table)


def _as_read(entry: Entry, reading: Reading) -> Reading:
    return reading


def _as_frame(read: dict[str, tuple[str | None, list[Any]]], names: list[str]) -> pd.DataFrame:
    index = pd.Index(list(read), name="record")
    frame = pd.DataFrame(index=index)
    for k, name in enumerate(names):
        frame[name] = pd.Series([series[k] for _, series in read.values()], index, object)
    frame["group"] = pd.Series([group for group, _ in read.values()], index)
    return frame


def _warn_of_mixed_units(named_series: Iterable[tuple[Any, Any]]) -> None:
    levels = Levels()
    for name, x in named_series:
        levels.add(name, level_of(np.asarray(x)))
    message = levels.describe_mixed_units()
    if message:
        warn(message)


def _with_subjects(frame: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    clashes = [name for name in frame.columns if name in table and name != "group"]
    if clashes:
        raise ValueError(f"subjects has a column {clashes[0]!r}, as the series do. Rename it.")
    described, note = match_subjects(frame.index.tolist(), table)
    if note:
        warn(note)
    described = described.set_axis(frame.index)
    if "group" in described:
        groups = described.pop("group")
        if not groups.hasnans:
            frame["group"] = groups
        elif groups.notna().any():
            frame["group"] = groups.astype(object).fillna(frame["group"])
    return frame.join(described)
