"""Why a recording needs a look, in a physiologist's words."""

import math

import numpy as np

from skmse._notices import Notice, UndefinedEntropyWarning
from skmse.study._outcome import Details
from skmse.study._plan import Plan
from skmse.study._report.numbers import percent

DOUBTFUL_SHARE = 0.05
"""Of the beats, missing or flagged."""


def is_about_the_recording(notice: Notice) -> bool:
    """Tell a fault from what belongs to the whole study: its sampling, or its choice of scales."""
    return notice.kind != "dequantizing" and notice.category is not UndefinedEntropyWarning


def bad_share_of(details: Details) -> float:
    """Return the share that is missing or flagged."""
    quality = details.sketch.quality
    return float(np.nansum([quality["missing_fraction"], quality["ectopic_fraction"]]))


def reasons_to_look(details: Details, plan: Plan) -> str:
    """Say what is wrong with its beats, what became of them, and how to leave it out."""
    quality = details.sketch.quality
    sentences = []
    without_beats = details.sketch.without_beats
    missing = quality["missing_fraction"] if without_beats is None else without_beats
    if missing > DOUBTFUL_SHARE / 2:
        sentences.append(f"{percent(missing)} of it is missing, as in a dropout or a poor signal.")
    if (unmeasured := quality["missing_fraction"] - missing) > DOUBTFUL_SHARE / 2:
        sentences.append(
            f"At {percent(unmeasured)} of its beats, QT or another series has no value."
        )
    if quality["ectopic_fraction"] > DOUBTFUL_SHARE / 2:
        flagged = percent(quality["ectopic_fraction"])
        sentences.append(f"{flagged} of its intervals do not look like sinus rhythm.")
        sentences.append(details.sketch.pattern)
        is_cleaned = details.n_flagged > quality["ectopic_fraction"] * details.n_beats / 2
        sentences.append(_fate(plan) if is_cleaned else "They are in its measures.")
    how = "move its file out of the folder"
    if details.share_removed > 0.01:
        limit = math.ceil(100 * details.share_removed - 1) / 100
        how += f", or run with --max-rejected {limit:g} or less"
    sentences.append(f"The recording is still in the results. To leave it out, {how}.")
    return " ".join(filter(None, sentences))


def _fate(plan: Plan) -> str:
    """Say what became of the beats that the cleaning flagged. The last step has the last word."""
    if plan.fills[-1] == "spline" and "drop" not in plan.fills:
        return "The cleaning replaced them by interpolation."
    return "The cleaning took them out."
