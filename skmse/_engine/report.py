"""One warning of each kind of doubt for each call, raised in the calling process."""

from collections.abc import Callable, Mapping, Sequence

from skmse._advice import Advice
from skmse._input.series import Recording
from skmse._measures.base import Measure
from skmse._measures.doubts import OUTLIER_RATIO, USUAL_R, Doubt, Finding
from skmse._measures.resolution import usual_step
from skmse._warnings import (
    SHOWN,
    InputWarning,
    OutlierWarning,
    ResolutionWarning,
    first_few,
    warn,
)

Namer = Callable[[int], str]
"""From the row of a recording to its name at the beginning of a sentence."""

_MISTAKEN_SERIES = {
    Doubt.RISING: Advice(
        "The values only rise in {}, as peak positions do.",
        "For the intervals between peaks, pass np.diff(x).",
        need="peaks",
    ),
    Doubt.MARKS: Advice(
        "The values are 0 with a 1 here and there in {}, as beat marks are.",
        "For the intervals between marks, pass np.diff(np.flatnonzero(x)).",
        need="peaks",
    ),
}
_CLEAN = (
    "Look at the series with skmse.plot.plot_series. For RR intervals in sinus rhythm, "
    "skmse.preprocessing.EctopicFilter removes such beats. For other series, or if they remain "
    "after cleaning, give ArtifactCorrector bounds or a max_deviation that leaves them out."
)
_OUTLIERS = {
    doubt: Advice(cause, _CLEAN, need="cleaning")
    for doubt, cause in {
        Doubt.INFLATED_SD: f"Outliers inflate the SD more than {OUTLIER_RATIO} times in {{}}. "
        "That distorts every entropy value; signal gaps are the usual cause.",
        Doubt.STRETCHED_RANGE: "Outliers stretch the range in {}, so that the other samples crowd "
        "into few bins; missed beats are the usual cause.",
        Doubt.JUMPS: "A few jumps outweigh all other changes from beat to beat in {}. They swamp "
        "band powers and DFA; missed and ectopic beats are the usual cause.",
    }.items()
}


def report_doubts(
    measure: Measure,
    findings: list[Finding],
    recordings: Sequence[Recording | None],
    name: Namer,
    about_input: Sequence[str],
) -> None:
    """Warn about input that is probably a mistake, about outliers, and about coarse sampling."""
    rows: dict[Doubt, list[int]] = {}
    findings = sorted(findings)
    for finding in findings:
        rows.setdefault(finding.doubt, []).append(finding.row)

    mistakes = [*about_input, _unusual_r(measure.relative_r)]
    mistakes += _worded(_MISTAKEN_SERIES, rows, name, measure)
    mistakes = list(filter(None, mistakes))
    if mistakes:
        warn(" ".join(mistakes), InputWarning, mistakes)

    outliers = _worded(_OUTLIERS, rows, name, measure)
    if outliers:
        warn(outliers[0], OutlierWarning)

    suspects = [finding for finding in findings if finding.doubt == Doubt.MAYBE_COARSE]
    coarse = _confirm_coarse(suspects, recordings, name)
    if coarse:
        warn(_too_coarse(measure, coarse), ResolutionWarning)


def within_sentence(name: str) -> str:
    """Begin a recording's name in lower case."""
    return name[0].lower() + name[1:]


def _worded(
    templates: Mapping[Doubt, Advice],
    found: Mapping[Doubt, list[int]],
    name: Namer,
    measure: Measure,
) -> list[Advice]:
    """Fill the names of the recordings into the advice for each doubt that was found."""
    worded = []
    for doubt, template in templates.items():
        if doubt in found:
            rows = list(dict.fromkeys(found[doubt]))
            names = first_few([within_sentence(name(row)) for row in rows[:SHOWN]], len(rows))
            cause = template.cause.format(names)
            worded.append(Advice(cause, template.remedy, "", template.need, measure.command))
    return worded


def _unusual_r(r: float | None) -> str:
    lowest, highest = USUAL_R
    if r is None or lowest <= r <= highest:
        return ""
    return Advice(
        f"r={r:g} is a share of the SD, and lies outside the usual {lowest} to {highest}.",
        "Do not multiply it by the SD yourself. For a tolerance in the series' own unit, pass "
        '{tolerance:"absolute"} to a measure that takes it.',
        need="r",
    )


def _confirm_coarse(
    suspects: list[Finding], recordings: Sequence[Recording | None], name: Namer
) -> str:
    """Name the first few recordings that are too coarse. Finding a step is too slow for all."""
    found: dict[int, str] = {}
    for row, channel, _, limit in suspects:
        recording = recordings[row]
        if recording is None or row in found:
            continue
        step = usual_step(recording[channel], enough=limit)
        if step > limit:
            if len(found) == SHOWN:
                return ", ".join(found.values()) + " and more"
            found[row] = f"{within_sentence(name(row))} (a step of {step:.3g})"
    return ", ".join(found.values())


def _too_coarse(measure: Measure, recordings: str) -> Advice:
    if measure.relative_r:
        trouble = "The tolerance spans fewer than three"
    else:
        trouble = "The series leaves most bins empty between"
    cause = (
        f"{trouble} steps of the sampling grid in {recordings}. The entropy then depends "
        "on the sampling rate, and can double or halve with a small change in the SD."
    )
    remedy = "Put skmse.preprocessing.Dequantizer before this step."
    return Advice(cause, remedy, need="dequantizing", measure=measure.command)
