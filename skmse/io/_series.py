"""From a record to the series that are asked for, in the unit that is asked for."""

from typing import Any, NamedTuple

import pandas as pd

from skmse._advice import Advice, advice_of, refusal
from skmse._arrays import Floats
from skmse._intervals.header import ticks_per_second
from skmse._intervals.verdict import PER_SECOND, Verdict, judge
from skmse.io._beats import Beats, beats_of
from skmse.io._choice import choose
from skmse.io._options import Options
from skmse.io._record import Column, Record


class Reading(NamedTuple):
    """The chosen series of one recording, beat for beat."""

    series: list[Any]
    """Arrays or, with times, pandas Series."""
    verdict: Verdict
    """On the first of them."""
    notes: list[Advice]
    clock: Floats | None
    """The time of each beat in seconds, if the file tells."""

    @property
    def has_clock(self) -> bool:
        """Whether the file tells when its beats fell."""
        return self.clock is not None


def read_columns(record: Record, options: Options, times: bool, subject: object) -> Reading:
    """Choose, convert and mask the series. The notes are about `subject`."""
    chosen = [choose(record, wanted, options.ecg) for wanted in options.columns]
    beats = beats_of(record, _leading_column(record, chosen, options), options)
    series: list[Any] = [
        beats.values if each is beats.column else beats.beside(each) for each in chosen
    ]
    verdict = beats.verdict if chosen[0] is beats.column else judge(series[0], chosen[0].header)
    if options.unit is not None:
        series = _in_unit(series, chosen, beats, PER_SECOND[options.unit])
    series = [beats.masked(x) for x in series]
    if times:
        index = beats.index(record)
        series = [_timed(x, index, column) for x, column in zip(series, chosen, strict=True)]
        if options.ecg:  # its header is that of the voltage
            series[0] = series[0].rename(None)
        for x in series:
            x.attrs = beats.attributes(record, options)
    notes = [advice_of(note).about(subject) for note in record.notes]
    return Reading(series, verdict, notes, None if beats.clock is None else beats.clock.values)


def no_times_to_convert(beats: Beats) -> ValueError:
    """Return the refusal of `unit` for a file without intervals."""
    problem = beats.verdict.problem
    why = f" It {problem.cause}" if problem else ""
    cause = f"It holds no times in seconds or milliseconds to convert.{why}"
    return refusal(cause, "Leave out {unit}.")


def _leading_column(record: Record, chosen: list[Column], options: Options) -> Column:
    """Return the column whose rows are the beats: one of intervals or peaks, if there is any."""
    if options.ecg:
        return chosen[0]
    leading = [each for each in chosen if each.is_named_intervals or each.holds]
    if options.gaps == "mark":  # a dropout shows only beside the intervals
        columns = record.columns.values()
        leading += [each for each in columns if each.is_named_intervals and not each.rate]
    return (leading or chosen)[0]


def _in_unit(
    series: list[Floats], chosen: list[Column], beats: Beats, target: float
) -> list[Floats]:
    units = [_unit_of(column, x, beats) for column, x in zip(chosen, series, strict=True)]
    if not any(units) and chosen[0] is beats.column and beats.verdict.has_beats:
        units[0] = beats.verdict.per_second  # whatever its name, the user calls it intervals
    if not any(units):
        raise no_times_to_convert(beats)
    return [
        x if unit is None or unit == target else x * target / unit
        for x, unit in zip(series, units, strict=True)
    ]


def _unit_of(column: Column, values: Floats, beats: Beats) -> float | None:
    """Return how many of a column's unit make a second, if it holds times."""
    if column is beats.column and beats.per_second:
        return beats.per_second
    stated = ticks_per_second(column.header) or column.per_second
    is_time = column.name.casefold().startswith("qt") or column.is_named_intervals
    return stated or (judge(values).per_second if is_time else None)


def _timed(x: Floats, index: pd.Index, column: Column) -> pd.Series:
    """Keep a header that shows the values to be no intervals, so that later steps see it."""
    return pd.Series(x, index, name=column.header if column.is_other else None)
