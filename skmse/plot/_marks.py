"""Marks for the pairs of groups that differ."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skmse._arrays import Flags, Floats
from skmse._checks import check_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Pairs = Mapping[tuple[Any, Any], Flags]


def differing_pairs(comparison: pd.DataFrame | None, names: list[str], alpha: float) -> Pairs:
    """Tell, for each pair of groups that differs anywhere, in which columns it does."""
    check_number("alpha", alpha, below=1)
    if comparison is None:
        return {}
    is_result = {"feature", "p_adjusted"} <= set(getattr(comparison, "columns", ()))
    if not is_result or not comparison["feature"].isin(names).any():
        raise ValueError(
            f"comparison must come from compare_groups, for columns such as {names[0]}."
        )
    found = comparison[(comparison["p_adjusted"] < alpha) & comparison["feature"].isin(names)]
    pairs: dict[tuple[Any, Any], Flags] = {}
    for row in found.to_dict("records"):
        pair = row.get("group_a"), row.get("group_b")
        pairs.setdefault(pair, np.zeros(len(names), bool))[names.index(row["feature"])] = True
    return pairs


def _room(ax: "Axes") -> tuple[float, float]:
    """Return the top of the data, and the height of a line of small text."""
    low, high = ax.get_ylim()
    points = ax.bbox.height * 72 / ax.figure.dpi
    return high, (high - low) * min(14 / points, 0.12)


def mark_scales(ax: "Axes", scales: Floats, pairs: Pairs, alpha: float) -> None:
    """Give each pair a row of dots above the data, under its name. Stars would read as ***."""
    top, line = _room(ax)
    for row, ((a, b), differs) in enumerate(pairs.items()):
        height = top + 1.5 * row * line
        name = "" if a is None else f"{a} vs {b}: "
        place: dict[str, Any] = {
            "xycoords": ("axes fraction", "data"),
            "textcoords": "offset points",
        }
        words = f"{name}p < {alpha:g}"
        ax.annotate(words, (0.02, height), (0, 4), fontsize="x-small", parse_math=False, **place)
        ax.update_datalim([(scales[0], height + line)], updatex=False)
        ax.plot(scales[differs], np.full(differs.sum(), height), ".", markersize=4, color="black")


def mark_bands(ax: "Axes", places: Mapping[Any, Any], centres: Sequence[int], pairs: Pairs) -> None:
    """Span each pair with a bracket, and put a star on it. `places` has each group's positions."""
    top, line = _room(ax)
    stacked = np.zeros(len(centres))
    for (a, b), differs in pairs.items():
        for band in np.flatnonzero(differs).tolist():
            height = top + stacked[band] * line
            stacked[band] += 1
            left, right = (
                places[each][band] if each in places else centres[band] for each in (a, b)
            )
            ends = height - 0.2 * line
            ax.plot([left, left, right, right], [ends, height, height, ends], "k", linewidth=0.7)
            middle = centres[band] if len(places) == 2 else (left + right) / 2
            ax.plot([middle], [height + 0.35 * line], color="k", marker=(6, 2, 0), markersize=4.5)
