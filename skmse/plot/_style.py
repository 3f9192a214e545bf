"""The look that all the figures share."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from skmse._extras import import_extra
from skmse._transformers.names import labels, transformers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

# Okabe and Ito's colour-blind safe colours, bar their yellow, which fades on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX<"
N_COLOURS = len(_COLOURS)


def axes(ax: "Axes | None", size: tuple[float, float] | None = None) -> "Axes":
    """Return `ax`, or those of a new figure, without the top and right of the frame."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot")
        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _legend(ax: "Axes", entries: Mapping[str, Any], **options: Any) -> "Legend":
    """Show names as they are: matplotlib would hide one that begins with _, and parse $."""
    legend = ax.legend(
        entries.values(), "x" * len(entries), frameon=False, fontsize="small", **options
    )
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, parse_math=False)
    return legend


def legend_above(ax: "Axes", entries: Mapping[str, Any]) -> None:
    """Put a legend in rows above the axes."""
    _legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 0.98), ncols=4, columnspacing=1)


def legend_inside(ax: "Axes", entries: Mapping[str, Any], title: str) -> None:
    """Put a legend at the upper right, and raise the top of the axes until it hides nothing."""
    place = {"loc": "upper right", "ncols": 2 if len(entries) > 3 else 1}
    legend = _legend(ax, entries, title=title, title_fontsize="small", **place)
    left, right = ax.get_xlim()
    low, _ = ax.get_ylim()
    box = legend.get_window_extent().transformed(ax.transAxes.inverted())
    # The ends of the error bars are markers of lines too.
    x, y = np.concatenate([np.asarray(line.get_xydata()) for line in ax.lines]).T
    below = y[(x >= left + (box.x0 - 0.05) * (right - left)) & ~np.isnan(y)]
    if len(below):
        ax.update_datalim([(right, low + (below.max() - low) / max(box.y0, 0.4))], updatex=False)
        ax.autoscale_view()


def look(position: int) -> tuple[str, str]:
    """Return the colour and marker of a group; the marker tells them apart in grey."""
    return _COLOURS[position % len(_COLOURS)], _MARKERS[position % len(_MARKERS)]


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def label(measure: str) -> str:
    """Spell out a measure, with the signal that a prefix names."""
    *prefixes, name = measure.split("__")
    own = {cls.__name__.lower() for cls in transformers()}
    signal = " ".join(prefix for prefix in prefixes if prefix not in own)
    return labels().get(name, plain(name)) + (f" of {plain(signal)}" if signal else "")
