"""Features of windows, against time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skmse._checks import check_choices
from skmse._extras import import_extra
from skmse._tables import as_frame, features_of
from skmse._transformers.names import parse_name
from skmse.plot._style import axes, label, legend_above, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ENTRIES = 8


def plot_windows(
    features: Any, columns: str | Sequence[str] | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Plot the features of windows against their start, a line for each recording and column.

    Parameters
    ----------
    features : DataFrame
        Indexed by ``(record, start)``, as a transformer with ``set_output(transform="pandas")``
        gives for the result of `skmse.preprocessing.split_windows`, or with those as columns, as
        the command writes. Windows cut by `seconds` are drawn against time, others against beats.
    columns : str or list of str, default=None
        The features to draw; by default all.
    ax : matplotlib Axes, default=None
        By default a new figure.

    Returns
    -------
    matplotlib Axes
    """
    frame = as_frame(features)
    if "start" in frame.index.names:
        frame = frame.reset_index()
    if "start" not in frame:
        raise ValueError(
            "features has no start of each window. Transform the result of split_windows, with "
            "set_output(transform='pandas')."
        )
    numbers = features_of(frame).rename(columns=str)
    present = list(numbers.columns)
    names = present if columns is None else check_choices("columns", columns, present)
    times, axis = _times(frame["start"])
    records: dict[Any, Any] = {"": frame.index}
    if "record" in frame:
        records = frame.groupby("record", sort=False).indices
    is_few = len(records) * len(names) <= _MOST_ENTRIES

    ax = axes(ax, size=(7.2, 2.8))
    lines = {}
    for n_before, (record, rows) in enumerate(records.items()):
        rows = np.asarray(rows)[times[rows].argsort()]
        breaks = _breaks(times[rows])
        x = np.insert(times[rows], breaks, times[rows][breaks])
        for column, name in enumerate(names):
            colour, marker = look(n_before * len(names) + column if is_few else column)
            y = np.insert(numbers[name].to_numpy()[rows], breaks, np.nan)
            (line,) = ax.plot(x, y, color=colour, marker=marker, markersize=2.5, linewidth=0.9)
            entry = []
            if is_few and len(records) > 1:
                entry.append(str(record))
            if len(names) > 1:
                entry.append(name)
            lines[", ".join(entry)] = line
    if 1 < len(lines) <= _MOST_ENTRIES:
        legend_above(ax, lines)
    if times.dtype.kind == "M":
        dates = import_extra("matplotlib.dates", "plot")
        locator = dates.AutoDateLocator()
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
    measures = {parse_name(name).measure for name in names}
    ax.set(xlabel=axis, ylabel=label(measures.pop()) if len(measures) == 1 else "Value")
    return ax


def _breaks(times: np.ndarray) -> np.ndarray:
    """Find where windows are left out, so that the line breaks there."""
    steps = np.diff(times)
    if not len(steps):
        return np.empty(0, int)
    return np.flatnonzero(steps > 1.5 * steps.min()) + 1


def _times(starts: pd.Series) -> tuple[np.ndarray, str]:
    if starts.dtype.kind in "iu":
        return starts.to_numpy(), "First beat of the window"
    if starts.dtype.kind not in "fm":
        return pd.DatetimeIndex(starts).tz_localize(None).to_numpy(), "Clock time"
    seconds = (starts if starts.dtype.kind == "f" else starts.dt.total_seconds()).to_numpy()
    if seconds.max() > 7200:
        return seconds / 3600, "Time since the start (h)"
    if seconds.max() > 300:
        return seconds / 60, "Time since the start (min)"
    return seconds, "Time since the start (s)"
