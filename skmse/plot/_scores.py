"""The scores of sets of features."""

from typing import TYPE_CHECKING

import pandas as pd

from skmse.plot._style import axes, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEEDED = {"auc", "auc_low", "auc_high", "gain", "gain_low", "gain_high", "n_subjects"}


def plot_scores(scores: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the AUC of each set of features with its interval, and write its gain beside it.

    Parameters
    ----------
    scores : DataFrame
        From `skmse.stats.compare_feature_sets`.
    ax : matplotlib Axes, default=None
        By default a new figure.

    Returns
    -------
    matplotlib Axes
    """
    if not set(getattr(scores, "columns", ())) >= _NEEDED or scores.empty:
        raise ValueError("scores must come from compare_feature_sets.")
    ax = axes(ax, size=(6.4, 1.2 + 0.4 * len(scores)))
    rows = range(len(scores))
    errors = [scores["auc"] - scores["auc_low"], scores["auc_high"] - scores["auc"]]
    ax.errorbar(
        scores["auc"], rows, xerr=errors, fmt="o", color=look(0)[0], capsize=3, clip_on=False
    )
    ax.axvline(0.5, color="0.6", linewidth=0.8, linestyle="--")
    ax.set_yticks(rows, list(map(str, scores.index)), parse_math=False)
    ax.set(xlim=(min(0.45, scores["auc_low"].min() - 0.02), 1), ylim=(len(scores) - 0.5, -0.5))
    ax.set_xlabel(f"AUC and its 95% interval, in {scores['n_subjects'].max():,} subjects")

    gains = [
        "Gain (95% interval)",
        *map(_gain, scores["gain"], scores["gain_low"], scores["gain_high"]),
    ]
    for height, text in zip([-0.7, *rows], gains, strict=True):
        place = (1.03, height)
        ax.annotate(
            text,
            place,
            xycoords=ax.get_yaxis_transform(),
            va="center",
            fontsize="small",
            annotation_clip=False,
        )
    return ax


def _gain(gain: float, low: float, high: float) -> str:
    if low == high:
        return "baseline"
    return f"{gain:+.2f} ({low:+.2f} to {high:+.2f})".replace("-", "\N{MINUS SIGN}")
