"""Say how many values are undefined, where and why."""

import numpy as np

from skmse._advice import Advice
from skmse._arrays import Flags, Floats, Ints
from skmse._engine.report import Namer, within_sentence
from skmse._measures.estimates import Cause
from skmse._warnings import SHOWN, UndefinedEntropyWarning, first_few, warn

_EXPLANATIONS = {
    Cause.TOO_SHORT: ("Too short", "Use fewer scales or longer recordings."),
    Cause.NO_MATCHES: (
        "No matches",
        "Use fewer scales, a larger r or, where offered, {coarse_graining:'refined_composite'}.",
    ),
    Cause.FLAT: ("Flat", "This measure needs a series that varies; check the recording."),
    Cause.NO_PEAK: (
        "No peak of SDiff_q inside q_range",
        "The series is too like its shuffles, as white noise is, or r is wide for it, as after "
        "differencing. Use fewer scales, a wider q_range, {peak:'range'}, or m of 2 or more.",
    ),
    Cause.DIVERGES: (
        "No peak of SDiff_q, which grows without bound",
        "The series has fewer matches than its shuffles there. Use fewer scales.",
    ),
    Cause.NO_SPREAD: ("A block of one sample has no spread", "Begin the scales at 2 or more."),
    Cause.NOT_FINITE: ("The function gave NaN or infinity", "See its own documentation."),
    Cause.NO_INTERVALS: (
        "No positive intervals in seconds or milliseconds",
        "Check the unit, and give the intervals before differencing or standardising them. A "
        "waveform needs its beats found first.",
    ),
    Cause.ABOVE_THE_BEATS: (
        "A band lies above half the heart rate, where intervals hold nothing",
        "Check the bands. These are powers of intervals: for a waveform such as an EEG, use "
        "scipy.signal.welch.",
    ),
    Cause.NO_ZERO: ("No zero of SDiff_q inside q_range", "Use a wider q_range."),
}
_TOO_SHORT_WITHOUT_SCALES = "Use longer recordings, or ones with fewer holes."
_ONE_COLUMN = (
    "X has one column, so each sample was taken as a recording of its own. If X is one "
    "recording laid the wrong way, pass X.T, or wrap the series in a list."
)


def report_undefined(
    values: Floats,
    causes: np.ndarray,
    scales: Ints | None,
    name: Namer,
    on_undefined: str,
    is_one_column: bool,
    measure: str | None,
) -> None:
    """Warn or raise, as `on_undefined` says. `causes` is by recording and scale."""
    explained = []
    for cause, (words, remedy) in _EXPLANATIONS.items():
        found = causes == cause
        if not found.any():
            continue
        if scales is None and cause == Cause.TOO_SHORT:
            remedy = _TOO_SHORT_WITHOUT_SCALES
        places = _places(found, scales, name)
        explained.append(Advice(f"{words}: {places}.", remedy, "", cause.name, measure))

    count = np.count_nonzero(np.isnan(values) & (causes > 0)[..., None])
    lines = [f"{count:,} of {values.size:,} values are undefined (NaN).", *explained]
    if is_one_column:
        lines.append(_ONE_COLUMN)
    message = "\n".join(lines)
    if on_undefined == "raise":
        raise ValueError(message)
    one_by_one = [each.with_cause(f"Some values are undefined. {each.cause}") for each in explained]
    warn(message, UndefinedEntropyWarning, one_by_one)


def _places(found: Flags, scales: Ints | None, name: Namer) -> str:
    """Name the first few recordings, each with its scales."""
    rows = np.flatnonzero(found.any(axis=1)).tolist()
    names = [within_sentence(name(row)) for row in rows[:SHOWN]]
    if scales is None:
        places = ", ".join(names)
    else:
        at_scales = [_at(scales[found[row]].tolist()) for row in rows[:SHOWN]]
        places = "; ".join(map(" ".join, zip(names, at_scales, strict=True)))
    if len(rows) > SHOWN:
        places += f"; and {len(rows) - SHOWN:,} more recordings"
    return places


def _at(scales: list[int]) -> str:
    if len(scales) == 1:
        return f"at scale {scales[0]}"
    if len(scales) > 2 and scales[-1] - scales[0] == len(scales) - 1:
        return f"at scales {scales[0]}-{scales[-1]}"
    return f"at scales {first_few(scales)}"
