"""One recording's part of the page: its values and curves beside its group's, and their course."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse.plot._style import N_COLOURS, look
from skmse.study._plan import Plan
from skmse.study._report.chart import GREY, Axis, Chart, Mark, band, dots, line, time_axis
from skmse.study._report.cohort import Row
from skmse.study._report.columns import Column, curves_of, without_later_scales
from skmse.study._report.looks import (
    DOUBTFUL_SHARE,
    bad_share_of,
    is_about_the_recording,
    reasons_to_look,
)
from skmse.study._report.numbers import mean_and_sd, number, percent
from skmse.study._report.sketch import Sketch
from skmse.study._report.summary import Key, Stratum, Summary, empty_curve
from skmse.study._run import Done, Wording

_MOST_COURSES = 4
_MOST_CURVES = 6
_MOST_WINDOWS_JOINED = 150


class Recording(NamedTuple):
    """What the page needs of a recording that was measured."""

    cells: list[str]
    """Its line in the list."""
    group: str
    notices: list[str]
    is_doubtful: bool
    bad_share: float
    unit: str | None
    sketch: Sketch
    rows: pd.DataFrame
    """Its rows of features, indexed by period, which is "" where there are none."""
    seconds: Floats | None
    """When each of those begins."""
    values: pd.DataFrame
    """The median of its rows, for each kind of period."""


class Section(NamedTuple):
    """A recording, ready for the template."""

    recording: Recording
    legend: list[Key]
    head: list[str]
    table: list[Row]
    curves: list[Chart]
    courses: list[Chart]


def recording_of(done: Done, plan: Plan, word: Wording) -> Recording:
    """Take what is needed from a recording that gave rows."""
    entry, traits, outcome = done
    details = outcome.details
    assert details is not None
    quality = details.sketch.quality
    missing = quality["missing_fraction"]
    flagged = quality["ectopic_fraction"]
    bad_share = bad_share_of(details)
    is_doubtful = bad_share > DOUBTFUL_SHARE or any(map(is_about_the_recording, outcome.notices))
    notices = [reasons_to_look(details, plan)] if is_doubtful else []
    notices += [word(notice) for notice in outcome.notices if notice.kind != "quality"]

    group = entry.group or "no group"
    step = _sampling_step(quality["resolution"], details.unit)
    cells = [entry.name, group, f"{quality['n_beats']:,}", percent(missing), percent(flagged), step]
    visit = [str(traits[name]) for name in traits if name == plan.design.visit]
    keys = outcome.keys if plan.has_periods else [()] * len(outcome.features)
    periods = [", ".join([*visit, *map(str, key[:1])]) for key in keys]
    rows = pd.DataFrame(outcome.features, pd.Index(periods, name="period"), plan.names)
    return Recording(
        cells=cells,
        group=group,
        notices=notices,
        is_doubtful=is_doubtful,
        bad_share=bad_share,
        unit=details.unit,
        sketch=details.sketch,
        rows=rows,
        seconds=details.row_seconds,
        values=rows.groupby("period").median(),
    )


def _sampling_step(step: float, unit: str | None) -> str:
    """Write the step of the grid, in ms for intervals."""
    if unit is None or np.isnan(step):
        return number(step)
    return f"{1e3 * step if unit == 's' else step:.3g} ms"


def section_of(recording: Recording, columns: list[Column], summary: Summary) -> Section:
    """Set a recording beside its group."""
    commonest = recording.rows.index.value_counts().index[:N_COLOURS]
    own = recording.values.loc[sorted(commonest)]
    strata = [Stratum(recording.group, period) for period in own.index]
    means, sds = zip(*map(summary.of, strata), strict=True)
    stacked = np.array([own.to_numpy(), means, sds])
    places = {name: k for k, name in enumerate(own.columns)}
    legend = [Key(period, look(k)[0]) for k, period in enumerate(own.index) if period]

    table = [
        _row(column.title, stacked[:, :, places[column.name]], summary.decimals[column.name])
        for column in without_later_scales(columns)
    ]
    head = [name for each in strata for name in (each.period or "This recording", "Its group")]
    charts = [
        chart
        for curve in curves_of(columns)[:_MOST_CURVES]
        for chart in _curve(curve, stacked[:, :, [places[column.name] for column in curve]])
    ]
    headlines = [column for column in columns if column.is_headline][:_MOST_COURSES]
    courses = [chart for column in headlines for chart in _course(recording, column, own.index)]
    return Section(recording, legend, head, table, charts, courses)


def _row(title: str, own_means_and_sds: Floats, decimals: int) -> Row:
    """Set a recording's values beside its group's."""
    cells = []
    for value, mean, sd in own_means_and_sds.T.tolist():
        cells += [number(value, decimals), mean_and_sd(mean, sd, decimals)]
    return Row(title, cells)


def _curve(curve: list[Column], own_means_and_sds: Floats) -> Iterator[Chart]:
    """Yield the chart of a quantity against the scale, unless it is undefined throughout."""
    own, means, sds = own_means_and_sds
    if np.isnan(own).all():
        return
    chart, scales = empty_curve(curve, np.array([own, means, means - sds, means + sds]))
    marks = []
    for k, (values, mean, sd) in enumerate(zip(own, means, sds, strict=True)):
        colour = look(k)[0]
        spread = band(chart.points(scales, mean - sd), chart.points(scales, mean + sd))
        marks.append(Mark("band", spread, colour))
        marks.append(Mark("line dashed", line(chart.points(scales, mean)), colour))
        marks.append(Mark("line own", line(chart.points(scales, values)), colour))
        marks.append(Mark("dots large", dots(chart.points(scales, values)), colour))
    caption = "Dots: this recording. Dashes and shade: its group's mean ± SD."
    yield chart._replace(marks=marks, caption=caption)


def _course(recording: Recording, column: Column, periods: pd.Index) -> Iterator[Chart]:
    """Yield the chart of a feature through the recording, if it has several rows."""
    values = recording.rows[column.name].to_numpy()
    seconds = recording.seconds
    if seconds is None or len(values) < 2 or np.isnan(values).all():
        return
    along, unit = time_axis(min(seconds.min(), 0), seconds.max())
    chart = Chart("course", along, Axis.around(column.title, values))
    order = seconds.argsort(kind="stable")
    points = chart.points(seconds / unit, values)
    marks = []
    if len(values) <= _MOST_WINDOWS_JOINED:
        marks.append(Mark("line faint", line(points[order]), GREY))
    for k, period in enumerate(periods):
        own = points[recording.rows.index == period]
        marks.append(Mark("dots medium", dots(own, _MOST_WINDOWS_JOINED * 2), look(k)[0]))
    yield chart._replace(marks=marks, caption="Each dot is a window or period, at its start.")
