"""Single features by group: each recording, and the mean."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from skmse._tables import as_frame, labels_for
from skmse._transformers.names import Feature
from skmse.plot._groups import ERRORS, entry_of, half_width, select
from skmse.plot._marks import differing_pairs, mark_bands
from skmse.plot._style import axes, label, legend_inside, look, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bands(
    features: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    measure: str | None = None,
    pool: str | None = None,
    bands: Mapping[str, tuple[int, int]] | None = None,
    error: Literal["se", "sd", "ci"] | None = "se",
    comparison: pd.DataFrame | None = None,
    alpha: float = 0.05,
    legend: bool = True,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot pooled values by band and group: each recording, and the mean beside them.

    Parameters
    ----------
    features : DataFrame
        A table made with `bands`, or of features that have no scales, such as ``rmssd``, which
        then stand side by side. Undefined values are left out.
    subjects : array-like of shape (n_recordings,), or the name of a column, default=None
        Join each subject's points from group to group, as for before and after.
    pool : {"mean", "sum", "slope"}, default=None
        Needed if the table holds several.
    bands : dict of str to (int, int), default=None
        The transformer's bands, to write each one's scales under its name.
    groups, measure, error, comparison, alpha, legend, ax
        As for `plot_profiles`. A bracket with a star joins two groups that differ.

    Returns
    -------
    matplotlib Axes
    """
    frame = as_frame(features)
    if subjects is not None:
        subjects = labels_for(frame, subjects, "subjects", isinstance(features, pd.DataFrame))
    tables, columns = select(features, groups, error, "band", subjects, measure=measure, pool=pool)
    pairs = differing_pairs(comparison, list(columns), alpha)
    ax = axes(ax)

    centres = np.arange(len(columns))
    width = 0.8 / len(tables)
    entries = {}
    places = {}
    points = []
    for position, (group, values) in enumerate(tables.items()):
        colour, marker = look(position)
        places[group] = centres + (position - (len(tables) - 1) / 2) * width
        # Steps of the golden ratio spread any number of points evenly, and alike every time.
        spread = np.arange(len(values)) * 0.618 % 1 * 0.45 - 0.35
        across = places[group] + width * spread[:, None]
        points.append(pd.DataFrame(across, values.index, values.columns))
        faint: dict[str, Any] = {"markersize": 3.5, "alpha": 0.5, "markeredgewidth": 0}
        ax.plot(across.ravel(), values.to_numpy().ravel(), marker, color=colour, **faint)
        entry = entry_of(group, values)
        entries[entry] = ax.errorbar(
            places[group] + 0.25 * width,
            values.mean(),
            half_width(values, error),
            fmt=marker,
            label=entry,
            color=colour,
            markeredgecolor="black",
            ecolor="black",
            markersize=5,
            elinewidth=1,
            capsize=3,
        )
    if subjects is not None:
        _join_subjects(ax, points, tables)
    _label_axes(ax, list(columns.values()), bands or {})
    mark_bands(ax, places, centres.tolist(), pairs)
    if legend:
        legend_inside(ax, entries, ERRORS[error])
    return ax


def _join_subjects(ax: "Axes", points: list[pd.DataFrame], tables: dict[Any, pd.DataFrame]) -> None:
    for group, values in tables.items():
        if values.index.has_duplicates:
            repeated = values.index[values.index.duplicated()].tolist()[0]
            raise ValueError(
                f"Subject {repeated!r} has several rows in group {group!r}. Average them first."
            )
    for column in points[0]:
        across = pd.concat([each[column] for each in points], axis=1)
        up = pd.concat([values[column] for values in tables.values()], axis=1)
        ax.plot(across.to_numpy().T, up.to_numpy().T, color="0.7", linewidth=0.5, zorder=1)


def _label_axes(ax: "Axes", features: list[Feature], bands: Mapping[str, tuple[int, int]]) -> None:
    first = features[0]
    if first.band is not None:
        ticks = [_band(str(each.band), bands) for each in features]
        ax.set(xlabel=f"Band ({first.pool} over its scales)", ylabel=label(first.measure))
    else:
        ticks = [label(each.measure) for each in features]
        ax.set_ylabel(ticks[0] if len(ticks) == 1 else "Value")
    ax.set_xticks(range(len(ticks)), ticks)
    ax.set_xlim(-0.5, len(ticks) - 0.5)


def _band(name: str, bands: Mapping[str, tuple[int, int]]) -> str:
    if name not in bands:
        return plain(name)
    scales = "\N{EN DASH}".join(map(str, dict.fromkeys(bands[name])))
    return f"{plain(name)}\n({scales})"
