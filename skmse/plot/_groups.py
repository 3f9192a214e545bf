"""Features by group: against scale, and in bands."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy import stats

from skmse._checks import check_choice
from skmse._tables import as_frame, features_of, labels_for, levels_of
from skmse._transformers.names import Feature, parse_name
from skmse.plot._marks import differing_pairs, mark_bands, mark_scales
from skmse.plot._style import axes, label, legend_inside, look, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ERRORS = {"se": "mean ± SE", "sd": "mean ± SD", "ci": "mean and 95% CI", None: "mean"}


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
    tables, columns = _select(features, groups, error, "scale", measure=measure)
    columns = dict(sorted(columns.items(), key=lambda item: item[1].scale or 0))
    scales = np.array([feature.scale for feature in columns.values()])
    pairs = differing_pairs(comparison, list(columns), alpha)
    ax, entries = axes(ax), {}
    from matplotlib.transforms import offset_copy

    points_per_scale = ax.bbox.width * 72 / ax.figure.dpi / (np.ptp(scales) + 1)
    for position, (group, table) in enumerate(tables.items()):
        (colour, marker), values = look(position), table[list(columns)]
        entries[_entry(group, values)] = drawn = ax.errorbar(
            scales,
            values.mean(),
            _half_width(values, error),
            label=_entry(group, values),
            color=colour,
            marker=marker,
            markersize=min(4, max(points_per_scale / 2, 2)),
            linewidth=1,
            elinewidth=0.7,
            capsize=min(2, points_per_scale / 8),
        )
        # The groups stand a little apart on the page, so that their bars do not overprint.
        shift = (position - (len(tables) - 1) / 2) * min(3, 0.6 * points_per_scale / len(tables))
        for artist in drawn.get_children() if error else ():
            artist.set_transform(offset_copy(ax.transData, ax.figure, shift, units="points"))  # type: ignore[arg-type]
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    ax.set(xlabel="Scale", ylabel=label(next(iter(columns.values())).measure))
    mark_scales(ax, scales, pairs, alpha)
    if legend:
        legend_inside(ax, entries, _ERRORS[error])
    return ax


def plot_bands(
    features: Any,
    groups: Any = None,
    *,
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
        A table made with `bands`. Undefined values are left out.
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
    tables, columns = _select(features, groups, error, "band", measure=measure, pool=pool)
    pairs = differing_pairs(comparison, list(columns), alpha)
    ax, centres, width = axes(ax), np.arange(len(columns)), 0.8 / len(tables)
    entries, places = {}, {}
    for position, (group, values) in enumerate(tables.items()):
        colour, marker = look(position)
        x = places[group] = centres + (position - (len(tables) - 1) / 2) * width
        # Steps of the golden ratio spread any number of points evenly, and alike every time.
        spread = (np.arange(len(values)) * 0.618 % 1 * 0.45 - 0.35) * width
        points = (x + spread[:, None]).ravel(), values.to_numpy().ravel()
        ax.plot(*points, marker, color=colour, markersize=3.5, alpha=0.5, markeredgewidth=0)
        entries[_entry(group, values)] = ax.errorbar(
            x + 0.25 * width,
            values.mean(),
            _half_width(values, error),
            fmt=marker,
            label=_entry(group, values),
            color=colour,
            markeredgecolor="black",
            ecolor="black",
            markersize=5,
            elinewidth=1,
            capsize=3,
        )
    first = next(iter(columns.values()))
    ax.set_xticks(centres, [_band(str(each.band), bands or {}) for each in columns.values()])
    ax.set(xlabel=f"Band ({first.pool} over its scales)", ylabel=label(first.measure))
    ax.set_xlim(-0.5, len(columns) - 0.5)
    mark_bands(ax, places, centres.tolist(), pairs)
    if legend:
        legend_inside(ax, entries, _ERRORS[error])
    return ax


def _band(name: str, bands: Mapping[str, tuple[int, int]]) -> str:
    scales = "\N{EN DASH}".join(map(str, dict.fromkeys(bands.get(name, ()))))
    return plain(name) + f"\n({scales})" * bool(scales)


def _entry(group: Any, values: pd.DataFrame) -> str:
    sizes = dict.fromkeys([values.count().min(), values.count().max()])
    return f"{group} (n = " + "\N{EN DASH}".join(map(str, sizes)) + ")"


def _select(
    features: Any, groups: Any, error: str | None, kind: str, **chosen: str | None
) -> tuple[dict[Any, pd.DataFrame], dict[str, Feature]]:
    """Return each group's values of the columns to be drawn, and what their names say."""
    check_choice("error", error, tuple(_ERRORS))
    frame = as_frame(features)
    if groups is not None:
        groups = labels_for(frame, groups, "groups", isinstance(features, pd.DataFrame))
    numbers = features_of(frame, groups)
    parsed = {name: parse_name(str(name)) for name in numbers.columns}
    columns = {name: feature for name, feature in parsed.items() if getattr(feature, kind)}
    if not columns:
        example = "mse_1, made without" if kind == "scale" else "mse_short_mean, made with"
        raise ValueError(
            f"features has no columns such as {example} bands and with "
            "set_output(transform='pandas')."
        )
    for field, value in chosen.items():
        present = list(dict.fromkeys(getattr(feature, field) for feature in columns.values()))
        if value is not None or len(present) > 1:
            # A union's prefix may be left out where that is clear.
            ending = [each for each in present if each.endswith(f"__{value}")]
            is_clear = len(ending) == 1 and value not in present
            value = ending[0] if is_clear else check_choice(field, value, present)
            columns = {
                k: feature for k, feature in columns.items() if getattr(feature, field) == value
            }

    parts = {"all": numbers}
    if groups is not None:
        parts = {name: numbers[(groups == name).to_numpy()] for name in levels_of(groups)}
    return {group: table[list(columns)] for group, table in parts.items()}, columns


def _half_width(values: pd.DataFrame, error: str | None) -> pd.Series | None:
    if error == "ci":
        quantiles: np.ndarray = stats.t.ppf(0.975, values.count() - 1)
        return values.sem() * quantiles
    return {"se": values.sem(), "sd": values.std(), None: None}[error]
