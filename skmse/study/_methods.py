"""The one writer of methods: for a step or a Pipeline, and for a study that has run.

A step says itself what it does. A study's methods say only what was done to its recordings.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from skmse import __version__
from skmse._notices import counted, listed
from skmse._references import REFERENCES, Sentence
from skmse._transformers.base import FeatureTransformer
from skmse._transformers.over_windows import OverWindows
from skmse._transformers.per_channel import PerChannel
from skmse._windows import describe_windows
from skmse.preprocessing import Dequantizer, EctopicFilter
from skmse.preprocessing._base import SeriesTransformer
from skmse.study._comparison import Comparison
from skmse.study._measure_words import describe_grainings, describe_holes, describe_measure
from skmse.study._outcome import Outcome
from skmse.study._pipeline import FirstBeats, OverPeriods
from skmse.study._plan import Branch, Plan, is_joint
from skmse.study._verdict import describe_comparison

AGGREGATES = {"sd": "SD", "iqr": "interquartile range", "min": "minimum", "max": "maximum"}
_SIGNALS = {
    "rr": "the RR intervals",
    "qt": "the QT intervals",
    "sbp": "the systolic pressure",
    "dbp": "the diastolic pressure",
    "resp": "the respiration",
}


class Methods(NamedTuple):
    """A paragraph, and the works that it cites."""

    paragraph: str
    references: list[str]


def describe(estimator: Any) -> str:
    """Write the methods of a step or a Pipeline as a paragraph for a paper, with its references.

    Parameters
    ----------
    estimator : transformer, Pipeline or union
        Steps that are not skmse's, such as a classifier, are passed over.

    Returns
    -------
    str
        The paragraph, an empty line, and a line for each reference.

    Examples
    --------
    >>> from skmse.preprocessing import Differencer
    >>> from skmse.study import describe
    >>> describe(Differencer()).split(". ")[1]
    'Each series was replaced by its successive differences.'
    """
    sentences = list(sentences_of(estimator))
    if not sentences:
        raise ValueError(
            f"describe takes a step of skmse, or a Pipeline with one, got {estimator!r}."
        )
    opening = Sentence(f"The analysis used skmse {__version__}.")
    measures = measures_in(estimator)
    closing = [*describe_grainings(measures), *describe_holes(measures)]
    return as_text(as_methods([opening, *sentences, *closing]))


def sentences_of(estimator: Any) -> Iterator[Sentence]:
    """Describe each of skmse's steps, in the order in which they run."""
    if isinstance(estimator, OverWindows):
        has_periods = isinstance(estimator, OverPeriods)
        if not has_periods:
            yield describe_windows(estimator._size(), has_periods)
        yield from sentences_of(estimator.transformer)
        yield describe_aggregates(estimator._aggregates(), has_periods)
    elif isinstance(estimator, PerChannel):
        yield Sentence("Each channel was analysed separately.")
        yield from sentences_of(estimator.transformer)
    elif isinstance(estimator, FeatureTransformer):
        yield from describe_measure(estimator)
    elif isinstance(estimator, SeriesTransformer):
        yield from filter(None, [estimator._in_words()])
    else:
        for part in _parts_of(estimator):
            yield from sentences_of(part)


def describe_aggregates(aggregates: Sequence[str], has_periods: bool) -> Sentence:
    """Say how the windows of a recording, or of a period, were summed up."""
    statistics = listed([AGGREGATES.get(name, name) for name in aggregates])
    whole = "kind of period in each recording" if has_periods else "recording"
    return Sentence(
        f"Each {whole} was summarised by the {statistics} of each measure over its windows."
    )


def measures_in(estimator: Any) -> list[FeatureTransformer]:
    """List skmse's measures, however deep they lie."""
    if isinstance(estimator, FeatureTransformer):
        return [estimator]
    return [measure for part in _parts_of(estimator) for measure in measures_in(part)]


def as_methods(sentences: Iterable[Sentence]) -> Methods:
    """Join sentences, each of them once."""
    distinct = list(dict.fromkeys(sentences))
    cited = {key for sentence in distinct for key in sentence.cited}
    paragraph = " ".join(sentence.text for sentence in distinct)
    return Methods(paragraph, [REFERENCES[key] for key in sorted(cited)])


def as_text(methods: Methods) -> str:
    """Put the references below the paragraph."""
    return "\n\n".join(filter(None, [methods.paragraph, "\n".join(methods.references)]))


def _parts_of(estimator: Any) -> list[Any]:
    """List the steps within a Pipeline, a union or a search."""
    for name in ("steps", "transformer_list", "transformers"):
        if hasattr(estimator, name):
            return [part for _, part, *_ in getattr(estimator, name)]
    for name in ("transformer", "best_estimator_", "estimator"):
        if hasattr(estimator, name):
            return [getattr(estimator, name)]
    return []


@dataclass
class Facts:
    """What the recordings turned out to need."""

    n_failed: int = 0
    n_with_clock: int = 0
    n_on_a_grid: int = 0
    n_beats: int = 0
    n_missing: int = 0
    n_flagged: int = 0
    shares_removed: list[float] = field(default_factory=list)
    qt_noises: list[float] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    """The rows that lost too many beats, by group."""

    def add(self, outcome: Outcome, group: str | None) -> None:
        """Take in one recording."""
        self.left_out[group or "no group"] += outcome.n_left_out
        details = outcome.details
        if details is None:
            self.n_failed += not outcome.n_left_out
            return
        self.n_with_clock += details.has_clock
        self.n_on_a_grid += details.is_on_a_grid
        self.n_beats += details.n_beats
        self.n_missing += details.n_missing
        self.n_flagged += details.n_flagged
        self.shares_removed.append(details.share_removed)
        if not np.isnan(details.qt_noise):
            self.qt_noises.append(details.qt_noise)


def describe_run(plan: Plan, facts: Facts, comparison: Comparison | None = None) -> Methods:
    """Write the paragraph, from the settings and the facts."""
    sentences = [
        _opening(facts),
        *_reading(plan, facts),
        *_cutting(plan),
        *_cleaning(plan, facts),
        *describe_left_out(plan, facts),
        *_measuring(plan, facts),
    ]
    if comparison is not None:
        sentences += describe_comparison(comparison, plan.design)
    return as_methods(sentences)


def _opening(facts: Facts) -> Sentence:
    """Count the recordings, and name the release."""
    text = f"We analysed {counted(len(facts.shares_removed), 'recording')} with skmse {__version__}"
    if facts.n_failed:
        text += f"; {facts.n_failed:,} more could not be analysed"
    return Sentence(f"{text}.")


def _reading(plan: Plan, facts: Facts) -> Iterator[Sentence]:
    """Say how the beats were got from the files."""
    if plan.options.ecg:
        yield Sentence(
            "QRS complexes were detected in the ECG by their energy and their likeness to the "
            "usual beat, and R peaks were located between the samples by parabolic interpolation "
            "(Bari et al. 2015). Stretches that were flat, clipped, missing or too noisy, and "
            "intervals that were in doubt, were treated as missing.",
            ("Bari et al. 2015",),
        )
    if plan.options.beats == "normal":
        normal = "of the usual shape" if plan.options.ecg else "labelled normal (N, L or R)"
        yield Sentence(f"Only intervals between two beats {normal} were used.")
    yield from _other_waves(plan, facts)
    if plan.options.gaps == "mark" and facts.n_with_clock and not plan.options.has_waves:
        text = "Where a recording's clock showed a dropout, the beats lost were marked as missing"
        if facts.n_with_clock < len(facts.shares_removed):
            text += f" ({counted(facts.n_with_clock, 'recording')} had a clock)"
        yield Sentence(f"{text}.")


def _other_waves(plan: Plan, facts: Facts) -> Iterator[Sentence]:
    """Say how each further series was got from its waveform."""
    options = plan.options
    if options.qt:
        yield Sentence(
            "QT ran from the R apex to the end of the T wave. On each recording's median beat, "
            "that end was where the slope had fallen to 30% of its steepest (Bari et al. 2015). "
            "Each beat's change from it was found by shifting the median T wave to fit.",
            ("Bari et al. 2015",),
        )
    if facts.qt_noises:
        yield Sentence(
            f"Noise, which raises the entropy of QT, was {np.median(facts.qt_noises):.1%} of the T "
            f"wave's height in the median recording, and at most {max(facts.qt_noises):.1%}."
        )
    if options.pulse is not None:
        yield Sentence("Pulse intervals ran between the steepest rises of the finger pulse.")
    elif options.pressure is not None and not options.ecg:
        yield Sentence("Pulse intervals ran between the systolic peaks of the pressure wave.")
    if {"sbp", "dbp"} & set(options.derived) & set(plan.signals):
        yield Sentence(
            "The systolic pressure of each beat was the highest value of its pulse, and the "
            "diastolic the lowest before it."
        )
    if options.pulse is not None or options.pressure is not None:
        yield Sentence(
            "Pulses unlike their neighbours, as in a flush or a calibration, and flat stretches "
            "were treated as missing."
        )
    if options.is_on_an_even_grid:
        yield Sentence(
            "Respiration was low-pass filtered at 1 Hz, and all series were resampled by linear "
            "interpolation on an even grid, once every mean interval (Platiša et al. 2020).",
            ("Platiša et al. 2020",),
        )
    elif options.respiration is not None:
        yield Sentence("Respiration was low-pass filtered at 1 Hz, and taken at each beat.")


def _cutting(plan: Plan) -> Iterator[Sentence]:
    """Say which parts of each recording were used."""
    if plan.first:
        yield FirstBeats(plan.first)._in_words()
    if plan.window or plan.has_periods:
        yield describe_windows(plan.window, plan.has_periods)


def _cleaning(plan: Plan, facts: Facts) -> Iterator[Sentence]:
    """Let each step speak. The share of beats that were removed follows those that flag beats."""
    flagging = plan.cleaning
    for step in flagging:
        yield from sentences_of(step)
    if len(plan.signals) > 1 and any(isinstance(step, EctopicFilter) for step in flagging):
        yield Sentence("A beat that was rejected by its intervals was rejected in every series.")
    if facts.n_beats and (flagging or facts.n_missing):
        yield _share_removed(facts)
    for step in plan.steps.values():
        finds_grids = isinstance(step, Dequantizer) and step.resolution == "auto"
        if finds_grids and not facts.n_on_a_grid:
            yield Sentence("No series lay on a sampling grid, so none had to be dequantised.")
        elif step not in flagging:
            yield from sentences_of(step)


def describe_left_out(plan: Plan, facts: Facts) -> Iterator[Sentence]:
    """Count by group the rows that lost too many beats."""
    if plan.max_rejected is None:
        return
    rows = "Windows" if "start" in plan.keys else "Periods" if plan.keys else "Recordings"
    counts = listed([f"{n:,} in {group}" for group, n in sorted(facts.left_out.items())])
    yield Sentence(
        f"{rows} with over {100 * plan.max_rejected:g}% of their beats missing or rejected were "
        f"left out: {counts}."
    )


def _share_removed(facts: Facts) -> Sentence:
    """Say how many beats were not measured as they are."""
    shares = np.array(facts.shares_removed)
    in_all = (facts.n_missing + facts.n_flagged) / facts.n_beats
    text = f"In all, {in_all:.1%} of the beats were missing or rejected"
    if len(shares) > 1:
        text += (
            f" (median per recording {np.median(shares):.1%}, range "
            f"{100 * shares.min():.1f}\N{EN DASH}{shares.max():.1%})"
        )
    return Sentence(f"{text}.")


def _measuring(plan: Plan, facts: Facts) -> Iterator[Sentence]:
    """Describe the measures, and what they did about scales and holes."""
    measures = list(plan.measures.values())
    names_series = any(
        branch.labels or branch.signals[0] or branch.is_differenced for branch in plan.branches
    )
    if len(plan.signals) > 1 and not plan.options.derived:
        text = f"The signals were the columns {listed(plan.options.columns)}, paired beat for beat"
        if not names_series and not all(map(is_joint, measures)):
            text += "; measures of one signal used the first"
        yield Sentence(f"{text}.")
    for measure in measures:
        own = [branch for branch in plan.branches if branch.transformer is measure]
        yield from describe_measure(measure, _series_of(plan, own) if names_series else "")
    yield from describe_grainings(measures)
    if _had_holes(plan, facts):
        yield from describe_holes(measures)
    if plan.aggregates:
        yield describe_aggregates(plan.aggregates, plan.has_periods)


def _series_of(plan: Plan, branches: list[Branch]) -> str:
    """Name the series that the branches of one entry take."""
    series = listed([signal_in_words(plan, k) for branch in branches for k in branch.signals])
    if branches[0].is_differenced:
        return f"the successive differences of {series}"
    return f"each of {series}" if len(branches) > 1 else series


def signal_in_words(plan: Plan, position: int) -> str:
    """Name one of a study's series."""
    name = plan.signals[position]
    if name == "rr" and plan.options.has_waves and not plan.options.ecg:
        return "the pulse intervals"
    return _SIGNALS.get(name, f"the series {name}")


def _had_holes(plan: Plan, facts: Facts) -> bool:
    """Tell whether any missing beats reached the measures. Each cleaning step flags those too."""
    if not plan.fills:
        return facts.n_missing > 0
    if len(plan.signals) > 1 and plan.options.has_waves:  # each series has holes of its own
        return True
    return plan.fills[-1] == "nan" and facts.n_missing + facts.n_flagged > 0
