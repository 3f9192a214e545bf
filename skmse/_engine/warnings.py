"""What a measure warns of: doubts about its input, and values that are undefined.

Each kind is said once for each call, in the calling process.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, Ints
from skmse._input.series import Recording
from skmse._measures.base import Measure
from skmse._measures.doubts import OUTLIER_RATIO, USUAL_R, Doubt, Finding
from skmse._measures.estimates import Cause
from skmse._measures.sampling import step_above
from skmse._notices import (
    SHOWN,
    Notice,
    OutlierWarning,
    ResolutionWarning,
    UndefinedEntropyWarning,
    first_few,
    warn,
    within_sentence,
)

Namer = Callable[[int], str]
"""From the row of a recording to its name at the beginning of a sentence."""

_MISTAKEN_SERIES = {
    Doubt.RISING: Notice(
        "peaks",
        "The values only rise in {}, as peak positions do.",
        "For the intervals between peaks, pass np.diff(x).",
    ),
    Doubt.MARKS: Notice(
        "peaks",
        "The values are 0 with a 1 here and there in {}, as beat marks are.",
        "For the intervals between marks, pass np.diff(np.flatnonzero(x)).",
    ),
}
_CLEAN = (
    "Look at the series with skmse.plot.plot_series. For RR intervals in sinus rhythm, "
    "skmse.preprocessing.EctopicFilter removes such beats. For other series, or if they remain "
    "after cleaning, give ArtifactCorrector bounds or a max_deviation that leaves them out."
)
_OUTLIERS = {
    doubt: Notice("cleaning", cause, _CLEAN, category=OutlierWarning)
    for doubt, cause in {
        Doubt.INFLATED_SD: f"Outliers inflate the SD more than {OUTLIER_RATIO} times in {{}}. "
        "That distorts every entropy value; signal gaps are the usual cause.",
        Doubt.STRETCHED_RANGE: "Outliers stretch the range in {}, so that the other samples crowd "
        "into few bins; missed beats are the usual cause.",
        Doubt.JUMPS: "A few jumps outweigh all other changes from beat to beat in {}. They swamp "
        "band powers and DFA; missed and ectopic beats are the usual cause.",
    }.items()
}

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
        "differencing. Use fewer scales, a wider q_range, or {peak:'range'}. In place of m=1, "
        "use m of 2 or more.",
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


def report_doubts(
    measure: Measure,
    findings: list[Finding],
    recordings: Sequence[Recording | None],
    name: Namer,
    about_input: Sequence[Notice],
) -> None:
    """Warn about input that is probably a mistake, about outliers, and about coarse sampling."""
    rows: dict[Doubt, list[int]] = {}
    findings = sorted(findings)
    for finding in findings:
        rows.setdefault(finding.doubt, []).append(finding.row)

    mistakes = _worded(_MISTAKEN_SERIES, rows, name, measure)
    warn(*about_input, *_unusual_r(measure.relative_r), *mistakes)
    warn(*_worded(_OUTLIERS, rows, name, measure)[:1])

    suspects = [finding for finding in findings if finding.doubt == Doubt.MAYBE_COARSE]
    coarse = _confirm_coarse(suspects, recordings, name)
    if coarse:
        warn(too_coarse(measure.relative_r, measure.command, coarse))


def _worded(
    templates: Mapping[Doubt, Notice],
    found: Mapping[Doubt, list[int]],
    name: Namer,
    measure: Measure,
) -> list[Notice]:
    """Fill the names of the recordings into the notice of each doubt that was found."""
    worded = []
    for doubt, template in templates.items():
        if doubt in found:
            rows = list(dict.fromkeys(found[doubt]))
            names = first_few([within_sentence(name(row)) for row in rows[:SHOWN]], len(rows))
            cause = template.cause.format(names)
            worded.append(replace(template, cause=cause, measure=measure.command))
    return worded


def is_usual_r(r: float | None) -> bool:
    """Tell whether a tolerance is absolute, or a likely share of the SD."""
    return r is None or USUAL_R[0] <= r <= USUAL_R[1]


def _unusual_r(r: float | None) -> list[Notice]:
    """Doubt a tolerance that seems to be in the unit of the series."""
    if is_usual_r(r):
        return []
    lowest, highest = USUAL_R
    cause = f"r={r:g} is a share of the SD, and lies outside the usual {lowest} to {highest}."
    remedy = (
        "Do not multiply it by the SD yourself. For a tolerance in the series' own unit, pass "
        '{tolerance:"absolute"} to a measure that takes it.'
    )
    return [Notice("r", cause, remedy)]


def _confirm_coarse(
    suspects: list[Finding], recordings: Sequence[Recording | None], name: Namer
) -> str:
    """Name the first few recordings that are too coarse. Finding a step is too slow for all."""
    found: dict[int, str] = {}
    for row, channel, _, limit in suspects:
        recording = recordings[row]
        if recording is None or row in found:
            continue
        step = step_above(recording[channel], limit)
        if step:
            if len(found) == SHOWN:
                return ", ".join(found.values()) + " and more"
            found[row] = with_step(name(row), step)
    return ", ".join(found.values())


def with_step(name: str, step: float) -> str:
    """Name a recording that is too coarse."""
    return f"{within_sentence(name)} (a step of {step:.3g})"


def too_coarse(r: float | None, command: str | None, recordings: str) -> Notice:
    """Say that these recordings are sampled too coarsely for a measure."""
    if r:
        trouble = "The tolerance spans fewer than three"
    else:
        trouble = "The series leaves most bins empty between"
    cause = (
        f"{trouble} steps of the sampling grid in {recordings}. The entropy then depends "
        "on the sampling rate, and can double or halve with a small change in the SD."
    )
    remedy = "Put skmse.preprocessing.Dequantizer before this step."
    return Notice("dequantizing", cause, remedy, "", ResolutionWarning, command)


class Undefined(NamedTuple):
    """Which values are undefined, and why."""

    message: str
    notices: Sequence[Notice]

    def report(self, on_undefined: str) -> None:
        """Warn or raise, as `on_undefined` says."""
        if on_undefined == "raise":
            raise ValueError(self.message)
        if on_undefined == "warn":
            warn(*self.notices, summary=self.message)


def explain_undefined(
    values: Floats,
    causes: np.ndarray,
    scales: Ints | None,
    name: Namer,
    is_one_column: bool,
    measure: str | None,
) -> Undefined:
    """Put `causes`, which is by recording and scale, in words."""
    explained = []
    for cause, (words, remedy) in _EXPLANATIONS.items():
        found = causes == cause
        if not found.any():
            continue
        if scales is None and cause == Cause.TOO_SHORT:
            remedy = _TOO_SHORT_WITHOUT_SCALES
        places = _places(found, scales, name)
        explained.append(
            Notice(cause.name, f"{words}: {places}.", remedy, "", UndefinedEntropyWarning, measure)
        )

    count = np.count_nonzero(np.isnan(values) & (causes > 0)[..., None])
    lines = [f"{count:,} of {values.size:,} values are undefined (NaN).", *map(str, explained)]
    if is_one_column:
        lines.append(_ONE_COLUMN)
    notices = [each.said_of("Some values are undefined.") for each in explained]
    return Undefined("\n".join(lines), notices)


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
    """Name some scales, as a range if they are one."""
    if len(scales) == 1:
        return f"at scale {scales[0]}"
    if len(scales) > 2 and scales[-1] - scales[0] == len(scales) - 1:
        return f"at scales {scales[0]}-{scales[-1]}"
    return f"at scales {first_few(scales)}"
