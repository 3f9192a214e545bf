"""Recordings cut into their periods, or into the windows that lie wholly in one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skmse._advice import Advice, refusal
from skmse._arrays import Floats
from skmse._input.collection import Collection
from skmse._input.intervals import judge_recording
from skmse._input.series import beginning_of, times_of
from skmse._input.windows import (
    SLACK,
    Spans,
    Timeline,
    WindowSize,
    all_starts,
    as_container,
    check_count,
    spans_of_beats,
    spans_of_seconds,
    timelines_of,
    usable_lengths,
)
from skmse._periods.lineup import Beats, Stretch, joined, lead_in, line_up
from skmse._record_names import match_names
from skmse._warnings import first_few, warn

NEEDS_TIMES = "needs_times"
"""The key, in a table's attrs, that says that its times are those of the recordings' files."""

_SLIP = 10  # in seconds, that a phone's clock may go back
_FAR_OUT = 60  # in seconds
_ROUNDING = 10 * SLACK


def periods_by_record(
    periods: pd.DataFrame, records: Sequence[Any]
) -> tuple[list[pd.DataFrame], str]:
    """Return the periods of each record, and name what does not match."""
    if "record" not in periods:
        return [periods] * len(records), ""
    typed = periods["record"].astype(str)
    rows_of = typed.groupby(typed.to_numpy(), sort=False).indices
    names = list(map(str, records))
    matched = match_names(names, list(map(str, rows_of)), "periods")
    if not any(matched):
        raise ValueError(
            f"periods matches no recording: its records are {first_few(list(rows_of))}, but the "
            f"recordings are {first_few(names)}."
        )
    lost = [name for name, found in zip(names, matched, strict=True) if found is None]
    unused = [name for name in rows_of if name not in set(matched)]
    sentences = []
    if lost:
        sentences.append(f"There are no periods for the records {first_few(lost)}.")
    if unused:
        sentences.append(f"No recording matches the periods of {first_few(unused)}.")
    anonymous = periods.drop(columns="record")
    return [anonymous.iloc[rows_of.get(found or "", [])] for found in matched], " ".join(sentences)


def cut_by_periods(
    X: Any, collection: Collection, size: WindowSize | None, periods: pd.DataFrame
) -> pd.Series | pd.DataFrame:
    """Return the windows, indexed by record, period and start."""
    own_periods, unmatched = periods_by_record(periods, collection.labels)
    lengths = usable_lengths(collection)
    timelines = timelines_of(collection, lengths, _SLIP)
    doubts = _doubt_summed_times(collection, periods)
    clocks = [
        _beats(collection, row, timeline, own_periods[row])
        for row, timeline in enumerate(timelines)
    ]
    spans = []
    labels = []
    outside: list[str] = []
    for row, beats in enumerate(clocks):
        stretches = line_up(own_periods[row], beats, collection.name(row), doubts)
        outside += _describe_outside(stretches, own_periods[row], beats, collection.labels[row])
        found, own_labels = _cut(joined(stretches) if size else stretches, beats, size)
        spans.append(found)
        labels += own_labels
    check_count(len(labels))
    if size is None or size.in_seconds:
        spans = _with_clock_times(spans, clocks)

    counts = np.array([len(each.firsts) for each in spans])
    empty = [
        repr(label)
        for label, count, own in zip(collection.labels, counts, own_periods, strict=True)
        if len(own) and not count
    ]
    _report(size, bool(labels), unmatched, outside, empty, doubts)
    records = pd.Index(collection.labels, tupleize_cols=False).repeat(counts)
    levels = [records, pd.Index(labels), all_starts(spans)]
    index = pd.MultiIndex.from_arrays(levels, names=["record", "period", "start"])
    return as_container(X, collection, spans, index)


def _doubt_summed_times(collection: Collection, periods: pd.DataFrame) -> list[Advice]:
    untimed = [row for row, item in enumerate(collection.items) if times_of(item) is None]
    if not untimed or not periods.attrs.get(NEEDS_TIMES):
        return []
    cause = (
        f"{collection.name(untimed[0])} has no times, so the periods were counted from its first "
        "beat, and not from where its file begins."
    )
    return [Advice(cause, "Read it with {times:True}.", need="summed")]


def _beats(collection: Collection, row: int, timeline: Timeline, periods: pd.DataFrame) -> Beats:
    times, duration = timeline
    item = collection.items[row]
    index = times_of(item)
    if index is None or len(times) < 2:
        return Beats(np.append(0, times)[:-1], times, duration)

    verdict = judge_recording(collection, row)
    per_second = verdict.per_second if verdict.has_beats else None
    first_interval = 0.0
    if per_second:
        first_interval = float(np.nan_to_num(collection.recordings[row][0][0])) / per_second
    index = index[: len(times)]
    lead = lead_in(index, beginning_of(item), first_interval, periods["start"])
    ends = times + lead
    # An interval begins at the beat before it. A sample of another signal takes no time, but is
    # put just before its end, so that it belongs to one of two periods that meet there.
    begins = np.append(lead - first_interval, ends[:-1]) if per_second else ends
    ends = ends - 2 * SLACK if per_second else ends + 2 * _ROUNDING
    duration = ends[-1] + 2 * SLACK if per_second else duration + lead
    if not isinstance(index, pd.DatetimeIndex):
        return Beats(begins, ends, duration)
    changes: Floats = np.asarray((index - index.min()).total_seconds()) - times
    zero = index.min() - pd.Timedelta(seconds=lead)
    has_changed = np.abs(changes).max() > _SLIP
    return Beats(begins, ends, duration, zero, changes.round(-2) if has_changed else None)


def _cut(
    stretches: list[Stretch], beats: Beats, size: WindowSize | None
) -> tuple[Spans, list[Any]]:
    """Return the windows of one recording, and the label of each."""
    firsts = beats.begins.searchsorted([each.start - _ROUNDING for each in stretches])
    ends = beats.ends.searchsorted([each.end + _ROUNDING for each in stretches])
    fewest = size.length if size and not size.in_seconds else 1
    parts = []
    labels = []
    for k in np.flatnonzero(ends - firsts >= fewest).tolist():
        spans = _cut_one(stretches[k], int(firsts[k]), int(ends[k]), beats, size)
        parts.append(spans)
        labels += [stretches[k].label] * len(spans.firsts)
    if not parts:
        return Spans(*np.empty((3, 0), int)), []
    return Spans(*map(np.concatenate, zip(*parts, strict=True))), labels


def _cut_one(
    stretch: Stretch, first: int, end: int, beats: Beats, size: WindowSize | None
) -> Spans:
    start = max(stretch.start, 0.0)
    if size is None:
        return Spans(np.array([start]), np.array([first]), np.array([end]))
    if not size.in_seconds:
        return spans_of_beats(first, end, size)
    if start < beats.begins[0] - size.length / 10:  # the recording's first beat comes late
        start = float(beats.begins[0])
    spans = spans_of_seconds(beats.ends[first:end], start, min(stretch.end, beats.duration), size)
    return Spans(spans.starts, spans.firsts + first, spans.ends + first)


def _with_clock_times(spans: list[Spans], clocks: list[Beats]) -> list[Spans]:
    """Turn starts in seconds into dates and times, if every recording has such a clock."""
    zeros = [beats.zero for beats in clocks if beats.zero is not None]
    if len(zeros) < len(clocks):
        return spans
    if len({str(zero.tz) for zero in zeros}) > 1:
        zeros = [zero.tz_localize(None) for zero in zeros]
    return [
        each._replace(starts=(zero + pd.to_timedelta(each.starts, "s")).round("ms"))
        for each, zero in zip(spans, zeros, strict=True)
    ]


def _describe_outside(
    stretches: list[Stretch], periods: pd.DataFrame, beats: Beats, record: Any
) -> list[str]:
    """Name the periods that a recording lacks. A time of day may well be cut short."""
    is_daily = len(periods) > 0 and isinstance(periods["start"].iloc[0], str)
    described = []
    for label, start, end in stretches:
        if start > beats.duration + _ROUNDING or end < 0:
            described.append(f"{label!r} of recording {record!r}")
            continue
        lacking = max(-start, 0) + (max(end - beats.duration, 0) if end < math.inf else 0)
        if lacking > max(_FAR_OUT, (end - start) / 10) and not is_daily:
            described.append(f"{label!r} of recording {record!r} (by {lacking:,.0f} s)")
    return list(dict.fromkeys(described))


def _report(
    size: WindowSize | None,
    has_windows: bool,
    unmatched: str,
    outside: list[str],
    empty: list[str],
    doubts: list[Advice],
) -> None:
    lacks = f"no whole window of {size} in any period" if size else "no beat in any period"
    beyond = f"Some periods lie outside their recording: {first_few(outside)}." if outside else ""
    if not has_windows:
        raise refusal(f"Recording {first_few(empty)} has {lacks}. {beyond}".strip())
    if unmatched:
        warn(unmatched)
    if outside:
        warn(Advice(beyond, need="outside"))
    if empty:
        warn(f"Recording {first_few(empty)} has {lacks}, and gives no row.")
    for doubt in {doubt.need: doubt for doubt in doubts[::-1]}.values():
        warn(doubt)
