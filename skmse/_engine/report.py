"""One warning for each call, raised in the calling process, on what the workers found."""

from collections.abc import Callable, Sequence

import numpy as np

from skmse._measures.base import Cause
from skmse._measures.signal import OUTLIER_RATIO
from skmse._warnings import SHOWN, OutlierWarning, UndefinedEntropyWarning, first_few, warn

_EXPLANATIONS = {
    Cause.TOO_SHORT: ("Too short", "Use fewer scales or longer recordings."),
    Cause.NO_MATCHES: (
        "No matches",
        "Use fewer scales, a larger r or, where offered, coarse_graining='refined_composite'.",
    ),
    Cause.FLAT: ("Flat", "This measure needs a series that varies; check the recording."),
    Cause.NO_PEAK: (
        "No peak of SDiff_q inside q_range",
        "The series is too like its shuffles, as white noise is, or outliers inflate r. Clean it, "
        "or use fewer scales, a wider q_range, or m of 2 or more.",
    ),
    Cause.NO_ZERO: ("No zero of SDiff_q inside q_range", "Use a wider q_range."),
}

_ONE_COLUMN = (
    "X has one column, so each sample was taken as a recording of its own. If X is one "
    "recording laid the wrong way, pass X.T, or wrap the series in a list."
)


def report_outliers(rows: Sequence[int], name: Callable[[int], str]) -> None:
    """Warn about the recordings whose SD is inflated."""
    if rows:
        warn(
            f"Outliers inflate the SD more than {OUTLIER_RATIO} times in "
            f"{first_few([_lower(name(row)) for row in rows])}. That distorts every entropy "
            "value; signal gaps are the usual cause. Clean the series first, for example with "
            "skmse.preprocessing.ArtifactCorrector.",
            OutlierWarning,
        )


def report_undefined(
    values: np.ndarray,
    causes: np.ndarray,
    scales: Sequence[int],
    name: Callable[[int], str],
    on_undefined: str,
    is_one_column: bool,
) -> None:
    """Say how many values are undefined, where and why. `causes` is by recording and scale."""
    if on_undefined == "ignore" or not causes.any():
        return
    count = np.count_nonzero(np.isnan(values) & (causes > 0)[:, None, :])
    lines = [f"{count:,} of {values.size:,} values are undefined (NaN)."]
    for cause, (words, remedy) in _EXPLANATIONS.items():
        found = causes == cause
        rows = np.flatnonzero(found.any(axis=1)).tolist()
        places = [
            f"{_lower(name(row))} at {_scales(np.array(scales)[found[row]].tolist())}"
            for row in rows[:SHOWN]
        ]
        others = f"; and {len(rows) - len(places):,} more recordings" * (len(rows) > len(places))
        if places:
            lines.append(f"{words}: {'; '.join(places)}{others}. {remedy}")
    _report(lines, on_undefined, is_one_column)


def report_too_short(names: Sequence[str], on_undefined: str, is_one_column: bool) -> None:
    """Say which recordings are too short for a feature that has no scales."""
    if names and on_undefined != "ignore":
        listed = first_few([_lower(name) for name in names])
        _report(
            [f"Too short, so some values are undefined (NaN): {listed}."],
            on_undefined,
            is_one_column,
        )


def _report(lines: list[str], on_undefined: str, is_one_column: bool) -> None:
    if is_one_column:
        lines.append(_ONE_COLUMN)
    if on_undefined == "raise":
        raise ValueError("\n".join(lines))
    warn("\n".join(lines), UndefinedEntropyWarning)


def _lower(name: str) -> str:
    return name[0].lower() + name[1:]


def _scales(scales: list[int]) -> str:
    if len(scales) == 1:
        return f"scale {scales[0]}"
    if len(scales) > 2 and scales[-1] - scales[0] == len(scales) - 1:
        return f"scales {scales[0]}-{scales[-1]}"
    return f"scales {first_few(scales)}"
