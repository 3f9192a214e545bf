"""The SDiff_q curve."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from skmse._checks import Seed, check_integer, draw_seed
from skmse._engine.evaluate import evaluate_one
from skmse._input.series import as_series
from skmse._limits import MAX_SCALE
from skmse._measures.q_entropy import ATTRIBUTES, QAttributes, SDiffQ
from skmse._types import NanPolicy, Surrogates
from skmse.plot._style import axes, label, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_sdiff_q(
    x: ArrayLike,
    *,
    scale: int = 1,
    m: int = 2,
    r: float = 0.15,
    surrogates: Surrogates = "shuffled",
    n_surrogates: int = 20,
    q_range: tuple[float, float] = (-2, 2),
    random_state: Seed = 0,
    nan_policy: NanPolicy = "raise",
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot the SDiff_q curve of one series, with its three attributes marked.

    The curve falls by orders of magnitude toward q = 2, so the view frames the peak. A curve
    without one is shown whole, with a warning.

    Parameters
    ----------
    x : array-like of shape (n_samples,)
        The series.
    scale : int, default=1
        The scale.
    m, r, surrogates, n_surrogates, q_range, random_state, nan_policy
        As for `SDiffQAttributes`, whose values are the ones marked.
    ax : matplotlib Axes, default=None
        By default a new figure.

    Returns
    -------
    matplotlib Axes
    """
    scale = check_integer("scale", scale, 1, MAX_SCALE)
    shared = m, r, surrogates, n_surrogates, draw_seed(random_state)
    attributes = QAttributes(*shared, q_range, ATTRIBUTES)
    recording = (as_series(x, "x"),)
    peak, q_max, q_zero = evaluate_one(attributes, recording, nan_policy, "warn", scale)
    q = np.linspace(*q_range, 2001)
    curve = evaluate_one(SDiffQ(q.tolist(), *shared), recording, nan_policy, "ignore", scale)

    ax = axes(ax)
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.plot(q, curve, color=look(0)[0])
    ax.set(xlabel="$q$", ylabel=r"$\mathrm{SDiff}_q$" + f" at scale {scale}")
    if np.isnan(peak):
        return ax

    shown = q[(np.abs(curve) > 0.02 * peak) & (curve > -0.5 * peak)]
    ax.set(xlim=(shown[0], min(shown[-1] + 0.1, q[-1])), ylim=(-0.5 * peak, 1.2 * peak))
    ax.plot([q_max, q_max], [0, peak], ":", color="0.4", linewidth=1)
    marks = {
        "sdiff_max": (q_max, peak, peak),
        "q_max": (q_max, 0, q_max),
        "q_zero": (q_zero, 0, q_zero),
    }
    for position, (name, (across, up, value)) in enumerate(marks.items(), start=1):
        if not np.isnan(value):
            colour, marker = look(position)
            ax.plot(across, up, marker, color=colour, label=f"{label(name)} = {value:.3g}")
    ax.legend(frameon=False, loc="upper left", fontsize="small")
    return ax
