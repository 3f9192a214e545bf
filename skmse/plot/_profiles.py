"""A measure against scale, by group."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from skmse.plot._groups import ERRORS, entry_of, half_width, select
from skmse.plot._marks import differing_pairs, mark_scales
from skmse.plot._style import axes, label, legend_inside, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_profiles(
    features: Any,
    groups: Any = None,
    *,
    measure: str | None = None,
    error: Literal["se", "sd", "ci"] | None = "se",
    comparison: pd.DataFrame | None = None,
    alpha: float = 0.05,
    legend: bool = True,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot the mean of a measure against scale, a line for each group.

    Parameters
    ----------
    features : DataFrame
        A table with a column for each scale. Undefined values are left out.
    groups : array-like of shape (n_recordings,), or the name of a column, default=None
        A Series is aligned by index.
    measure : str, default=None
        Such as "q_max" or "rr__mse"; needed if the table holds several.
    error : {"se", "sd", "ci", None}, default="se"
        The bars: standard error, standard deviation, or the mean's 95% t interval.
    comparison : DataFrame, default=None
        From `skmse.stats.compare_groups`. A row of dots for each pair of groups marks the
        scales at which it differs.
    alpha : float, default=0.05
        The level to which ``p_adjusted`` is held.
    legend : bool, default=True
        False leaves it out, for a figure whose panels share one.
    ax : matplotlib Axes, default=None
        By default a new figure.

    Returns
    -------
    matplotlib Axes
    """
    tables, columns = select(features, groups, error, "scale", measure=measure)
    columns = dict(sorted(columns.items(), key=lambda item: item[1].scale or 0))
    scales = np.array([feature.scale for feature in columns.values()])
    pairs = differing_pairs(comparison, list(columns), alpha)
    ax = axes(ax)

    points_per_scale = ax.bbox.width * 72 / ax.figure.dpi / (np.ptp(scales) + 1)
    points_apart = min(3, 0.6 * points_per_scale / len(tables))
    entries = {}
    for position, (group, table) in enumerate(tables.items()):
        colour, marker = look(position)
        values = table[list(columns)]
        entry = entry_of(group, values)
        entries[entry] = ax.errorbar(
            scales,
            values.mean(),
            half_width(values, error),
            label=entry,
            color=colour,
            marker=marker,
            markersize=min(4, max(points_per_scale / 2, 2)),
            linewidth=1,
            elinewidth=0.7,
            capsize=min(2, points_per_scale / 8),
        )
        if error:  # the groups stand a little apart, so that their bars do not overprint
            _shift(ax, entries[entry], (position - (len(tables) - 1) / 2) * points_apart)
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    ax.set(xlabel="Scale", ylabel=label(next(iter(columns.values())).measure))
    mark_scales(ax, scales, pairs, alpha)
    if legend:
        legend_inside(ax, entries, ERRORS[error])
    return ax


def _shift(ax: Any, drawn: Any, points: float) -> None:
    from matplotlib.transforms import offset_copy

    for artist in drawn.get_children():
        artist.set_transform(offset_copy(ax.transData, ax.figure, points, units="points"))
