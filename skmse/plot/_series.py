"""One recording, with its flagged beats."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from skmse._arrays import Flags, Floats, known_sample, median_of
from skmse._input.missing import find_missing, unpadded_length
from skmse._input.series import as_series
from skmse._intervals.verdict import judge
from skmse.plot._style import axes, legend_above, look
from skmse.preprocessing._ectopic import flag_ectopic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_series(x: ArrayLike, flags: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Plot a recording beat by beat, with its flagged and missing beats marked.

    A gap would flatten all else, so flagged values far outside the rest are drawn at the edge.

    Parameters
    ----------
    x : array-like of shape (n_beats,)
        The raw series.
    flags : array-like of bool, a cleaning step, or False, default=None
        The beats to mark, or the step whose `flag` finds them. By default those that
        ``EctopicFilter()`` flags, if the series holds intervals. False marks none.
    ax : matplotlib Axes, default=None
        By default a new figure.

    Returns
    -------
    matplotlib Axes
    """
    values = as_series(x, "x")
    find_missing((values,), "x")
    flagged = _flagged(values, flags)
    n = unpadded_length(np.isnan(values))
    values = values[:n]
    flagged = flagged[:n]
    beats = np.arange(n)
    missing = np.isnan(values)
    if missing.all():
        raise ValueError("x holds no values to plot.")
    low, high = view_of(values, flagged)

    ax = axes(ax, size=(7.2, 2.8))
    ax.plot(beats, np.where(flagged, np.nan, values), color=look(0)[0], linewidth=0.6)
    n_before = len(ax.lines)
    kinds = [
        ("flagged", flagged & (values >= low) & (values <= high), values, "o", look(1)[0]),
        ("flagged, above the view", flagged & (values > high), np.full(n, high), "^", look(1)[0]),
        ("flagged, below the view", flagged & (values < low), np.full(n, low), "v", look(1)[0]),
        ("missing", missing, np.full(n, low), "|", "0.3"),
    ]
    for name, which, heights, marker, colour in kinds:
        if which.any():
            style: dict[str, Any] = {"color": colour, "markersize": 2.5 if marker == "o" else 5}
            ax.plot(beats[which], heights[which], marker, label=f"{which.sum():,} {name}", **style)
    marked = {str(line.get_label()): line for line in ax.lines[n_before:]}
    if marked:
        legend_above(ax, marked)
    ax.set(xlabel="Beat", ylabel="Value")
    return ax


def view_of(values: Floats, flagged: Flags) -> tuple[float, float]:
    """Return the range of the known values, cut off where flagged ones lie far from the rest."""
    kept = values[~(np.isnan(values) | flagged)]
    if not len(kept):
        kept = values[~np.isnan(values)]
    low, high = kept.min(), kept.max()
    margin = max(high - low, abs(median_of(known_sample(kept)))) or 1.0
    return max(low - margin, np.nanmin(values)), min(high + margin, np.nanmax(values))


def default_flags(values: Floats) -> Flags:
    """Flag what `EctopicFilter` would, in a series of intervals."""
    return flag_ectopic([values])[0] if judge(values).has_beats else np.zeros(len(values), bool)


def _flagged(values: Floats, flags: Any) -> Flags:
    if flags is None:
        return default_flags(values)
    if flags is False:
        return np.zeros(len(values), bool)
    marks = np.asarray(flags.flag([values])[0] if hasattr(flags, "flag") else flags)
    if marks.dtype != bool or marks.shape != values.shape:
        raise ValueError(
            f"flags must hold True or False for each of the {len(values):,} beats of x, but has "
            f"shape {marks.shape} and dtype {marks.dtype}."
        )
    return marks
