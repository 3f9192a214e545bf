"""Recordings cut into whole windows, by beats or by time."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skmse._advice import refusal
from skmse._arrays import Floats, Ints
from skmse._checks import check_integer, check_number
from skmse._input.collection import Collection, is_frame
from skmse._input.intervals import clock_of, judge_recording, warn_of_doubts
from skmse._input.missing import find_missing, unpadded_length
from skmse._input.series import Recording, channel_names, times_of
from skmse._intervals.verdict import Kind, Verdict
from skmse._limits import MAX_WINDOWS

SLACK = 1e-6  # in seconds, for the rounding of a sum of intervals


class WindowSize(NamedTuple):
    """How long the windows are, and how far apart they start."""

    length: float
    step: float
    in_seconds: bool

    def __str__(self) -> str:
        return f"{self.length:,.10g} {'s' if self.in_seconds else 'beats'}"


class Spans(NamedTuple):
    """The windows of one recording."""

    starts: Any
    """What the index calls each: a position, or a time."""
    firsts: Ints
    ends: Ints


class Timeline(NamedTuple):
    """When the beats of a recording fall, in seconds since it began."""

    times: Floats
    duration: float


def check_window_size(n_beats: Any, seconds: Any, step: Any) -> WindowSize:
    """Require a length in beats or in seconds, and a step of the same kind."""
    if (n_beats is None) == (seconds is None):
        raise ValueError("Give a window's length as either n_beats or seconds.")
    if seconds is None:
        n_beats = check_integer("n_beats", n_beats, 1, 2**62)
        step = n_beats if step is None else check_integer("step", step, 1, 2**62)
        return WindowSize(n_beats, step, in_seconds=False)
    seconds = check_number("seconds", seconds)
    step = seconds if step is None else check_number("step", step)
    return WindowSize(seconds, step, in_seconds=True)


def cut(X: Any, collection: Collection, size: WindowSize) -> tuple[pd.Series | pd.DataFrame, Ints]:
    """Return the windows, indexed by record and start, and how many each recording has."""
    lengths = usable_lengths(collection)
    if size.in_seconds:
        spans = _spans_in_time(collection, lengths, size)
    else:
        check_count(sum(max(n - size.length, 0) for n in lengths) / size.step)
        spans = [spans_of_beats(0, n, size) for n in lengths]
    counts = np.array([len(each.firsts) for each in spans])
    records = pd.Index(collection.labels, tupleize_cols=False).repeat(counts)
    index = pd.MultiIndex.from_arrays([records, all_starts(spans)], names=["record", "start"])
    return as_container(X, collection, spans, index), counts


def usable_lengths(collection: Collection) -> list[int]:
    """Return each recording's length without its padding."""
    lengths = []
    for row, recording in enumerate(collection.recordings):
        name = collection.name(row)
        if len(set(map(len, recording))) > 1:
            raise ValueError(f"{name} has channels of different lengths, so no common windows.")
        find_missing(recording, name)
        lengths.append(max(unpadded_length(np.isnan(x)) for x in recording))
    return lengths


def spans_of_beats(first: int, end: int, size: WindowSize) -> Spans:
    """Cut the beats from `first` up to `end` into windows of so many beats."""
    firsts = np.arange(first, end - int(size.length) + 1, int(size.step))
    return Spans(firsts, firsts, firsts + int(size.length))


def spans_of_seconds(times: Floats, start: float, end: float, size: WindowSize) -> Spans:
    """Cut the time from `start` to `end` into windows, and keep those that hold any beat."""
    n_windows = (end - start + SLACK - size.length) // size.step + 1
    check_count(n_windows)
    starts = start + np.arange(max(int(n_windows), 0)) * size.step
    firsts = times.searchsorted(starts - SLACK)
    ends = times.searchsorted(starts + size.length - SLACK)
    has_beats = ends > firsts
    return Spans(starts[has_beats], firsts[has_beats], ends[has_beats])


def timelines_of(collection: Collection, lengths: list[int], slip: float) -> list[Timeline]:
    """Take each recording's times from its clock, or else from the sum of its intervals.

    A phone's clock may `slip` back by a few seconds.
    """
    timelines = []
    verdicts = {}
    for row, n in enumerate(lengths):
        name = collection.name(row)
        clock = clock_of(collection, row)
        if n < 2:
            timelines.append(Timeline(np.zeros(n), 0.0))
        elif clock is None:
            verdicts[row] = judge_recording(collection, row)
            timelines.append(_summed(collection.recordings[row][0][:n], verdicts[row], name))
        else:
            timelines.append(_from_clock(clock[:n], slip, name))
    warn_of_doubts(collection, verdicts.items())
    return timelines


def with_clock_times(collection: Collection, spans: list[Spans]) -> list[Spans]:
    """Turn starts in seconds into clock times, if every recording has such a clock."""
    clocks = [times_of(item) for item in collection.items]
    dated = [clock for clock in clocks if isinstance(clock, pd.DatetimeIndex)]
    if len(dated) < len(clocks):
        return spans
    if len({str(clock.tz) for clock in dated}) > 1:
        dated = [clock.tz_localize(None) for clock in dated]
    return [
        each._replace(starts=clock.min() + pd.to_timedelta(each.starts, "s"))
        if len(clock)
        else each
        for each, clock in zip(spans, dated, strict=True)
    ]


def all_starts(spans: list[Spans]) -> pd.Index:
    """Join the starts of all the recordings' windows."""
    starts = [pd.Index(each.starts) for each in spans if len(each.firsts)]
    return starts[0].append(starts[1:]) if starts else pd.Index([], dtype=int)


def as_container(
    X: Any, collection: Collection, spans: list[Spans], index: pd.Index
) -> pd.Series | pd.DataFrame:
    """Copy the windows out, into a frame of series if `X` is one, and else into a Series."""
    is_table = is_frame(X) and not collection.is_matrix
    windows = []
    for item, recording, own in zip(collection.items, collection.recordings, spans, strict=True):
        windows += _windows_of(None if is_table else item, recording, own)
    if not is_table:
        return _cells(windows, index).rename(getattr(X, "name", None))
    names = collection.channels or ()
    if len(names) == 1:
        return _cells(windows, index).to_frame(names[0])
    columns = {
        name: _cells([window[k] for window in windows], index) for k, name in enumerate(names)
    }
    return pd.DataFrame(columns)


def check_count(n_windows: float) -> None:
    """Refuse more windows than the limit."""
    if n_windows > MAX_WINDOWS:
        raise ValueError(
            f"That makes more windows than the limit of {MAX_WINDOWS:,}. Use a longer step."
        )


def _spans_in_time(collection: Collection, lengths: list[int], size: WindowSize) -> list[Spans]:
    timelines = timelines_of(collection, lengths, slip=size.length / 10)
    spans = [spans_of_seconds(times, 0.0, duration, size) for times, duration in timelines]
    return with_clock_times(collection, spans)


def _summed(intervals: Floats, verdict: Verdict, name: str) -> Timeline:
    if verdict.problem and verdict.is_refused and verdict.kind != Kind.AROUND_ZERO:
        cause = f"{name} has no times, and {verdict.problem.cause}"
        raise refusal(cause, "Read it with its times, or cut it by {n_beats}.", need="times")
    if verdict.per_second is None or (intervals < 0).any():
        cause = f"{name} has no times, and holds no intervals in seconds or milliseconds to sum."
        raise refusal(cause, "Read it with {times:True}, or give {n_beats}.", need="times")
    filled = np.nan_to_num(intervals, nan=float(np.nanmedian(intervals)))
    ends = filled.cumsum() / verdict.per_second
    # An interval belongs to the window in which it ends.
    return Timeline(ends - 2 * SLACK, ends[-1])


def _from_clock(times: Floats, slip: float, name: str) -> Timeline:
    latest = np.maximum.accumulate(times)
    if np.isnan(times).any() or (latest - times).max() > slip:
        raise ValueError(f"{name} has times that are missing or run backwards.")
    return Timeline(latest, latest[-1] + np.median(np.diff(latest)))


def _cells(items: list[Any], index: pd.Index) -> pd.Series:
    return pd.Series(np.fromiter(items, object, len(items)), index, object)


def _windows_of(item: Any, recording: Recording, spans: Spans) -> list[Any]:
    """Cut a copy of a recording into windows of the form that it came in."""
    channels = np.array(recording)
    slices = list(map(slice, spans.firsts.tolist(), spans.ends.tolist()))
    names = channel_names(item)
    if names:
        return [pd.DataFrame(channels[:, window].T, columns=names) for window in slices]
    if len(channels) == 1:
        series = channels[0]
        return [series[window] for window in slices]
    if isinstance(item, np.ndarray):
        return [channels[:, window] for window in slices]
    return [tuple(channels[:, window]) for window in slices]
