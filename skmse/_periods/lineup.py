"""Periods on the clock of one recording: all in seconds since it began."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skmse._advice import Advice, refusal
from skmse._arrays import Floats
from skmse._intervals.clock import DAY
from skmse._periods.times import Time, seconds_of_day

_LATE_START = 60  # in seconds; a clock whose first beat comes later did not start with it


class Stretch(NamedTuple):
    """A period, or one day's turn of it."""

    label: Any
    start: float
    end: float


class Beats(NamedTuple):
    """When each sample of a recording begins and ends. An interval ends at its beat."""

    begins: Floats
    ends: Floats
    duration: float
    zero: pd.Timestamp | None = None
    """The date and time at which it began, if it has a clock that tells."""
    clock_changes: Floats | None = None
    """How far its clock is ahead at each sample, where that changed to summer time or from it."""


def lead_in(index: pd.Index, beginning: Any, first_interval: float, starts: pd.Series) -> float:
    """Return the seconds from a recording's beginning to its first sample."""
    if isinstance(index, pd.DatetimeIndex):
        is_known = isinstance(beginning, pd.Timestamp) and (beginning.tz is None) == (not index.tz)
        return (index.min() - beginning).total_seconds() if is_known else first_interval
    on_its_clock: float = index.min().total_seconds()
    if isinstance(beginning, pd.Timedelta):
        return on_its_clock - beginning.total_seconds()
    # A clock may have run since midnight. Periods from before its first beat then show that they
    # do not count by it.
    earliest = min((start for start in starts if isinstance(start, float)), default=math.inf)
    return first_interval if earliest < on_its_clock - _LATE_START else on_its_clock


def line_up(periods: pd.DataFrame, beats: Beats, name: str, doubts: list[Advice]) -> list[Stretch]:
    """Return each period, or each of its turns, in the order of time."""
    stretches = []
    for label, start, end in zip(periods["period"], periods["start"], periods["end"], strict=True):
        if isinstance(start, float):
            stretches.append(Stretch(label, start, end))
        elif beats.zero is None:
            stretches.append(_without_a_clock(label, start, end, name, doubts))
        elif isinstance(start, str):
            _doubt_the_zone(beats.zero, None, name, doubts)
            stretches += _each_day(label, start, end, beats, beats.zero)
        else:
            _doubt_the_zone(beats.zero, start.tz, name, doubts)
            seconds = [_by_date(time, beats, beats.zero) for time in (start, end)]
            stretches.append(Stretch(label, *seconds))
    return sorted(stretches, key=lambda stretch: stretch.start)


def joined(stretches: list[Stretch]) -> list[Stretch]:
    """Join those of one label that touch or overlap, as the epochs of a sleep stage do."""
    result: list[Stretch] = []
    last_of: dict[Any, int] = {}
    for stretch in stretches:
        k = last_of.get(stretch.label)
        if k is not None and stretch.start <= result[k].end + 1e-6:
            result[k] = result[k]._replace(end=max(result[k].end, stretch.end))
        else:
            last_of[stretch.label] = len(result)
            result.append(stretch)
    return result


def _without_a_clock(
    label: Any, start: Time, end: Time, name: str, doubts: list[Advice]
) -> Stretch:
    if isinstance(start, str) and start.count(":") == 2:
        seconds = seconds_of_day(start), seconds_of_day(end) if isinstance(end, str) else math.inf
        if seconds[0] < seconds[1]:
            cause = f"{name} has no time of day, so the periods were counted from its beginning."
            remedy = "If that is meant, call their columns 'start (elapsed)' and 'end (elapsed)'."
            doubts.append(Advice(cause, remedy, need="elapsed"))
            return Stretch(label, *seconds)
    raise refusal(
        f"{name} has no time of day, but the period {label!r} starts at {start}.",
        "If its file has one, read it with {times:True}. For a time since its beginning, write "
        "seconds, or such as 5 min.",
    )


def _doubt_the_zone(zero: pd.Timestamp, zone: Any, name: str, doubts: list[Advice]) -> None:
    if zone is None and str(zero.tz) == "UTC":
        cause = f"{name} has its clock in UTC, and the periods, which name no zone, were read so."
        remedy = "For local times, give them with their offset, or convert with rr.tz_convert."
        doubts.append(Advice(cause, remedy, need="zone"))
    if zone is not None and zero.tz is None:
        cause = f"{name} has a clock with no time zone. It was taken to be in that of the periods."
        doubts.append(Advice(cause, need="zone"))


def _each_day(
    label: Any, start: str, end: Time, beats: Beats, zero: pd.Timestamp
) -> Iterator[Stretch]:
    """Yield the turns that touch the recording or, if none does, one that shows it."""
    first = seconds_of_day(start)
    length = (seconds_of_day(end) - first) % DAY or DAY if isinstance(end, str) else math.inf
    midnight = zero.tz_localize(None).normalize()
    turns = []
    for day in range(-1, int(beats.duration // DAY) + 2):
        begins = midnight + pd.Timedelta(days=day, seconds=first)
        ends = begins + pd.Timedelta(seconds=length) if length < math.inf else math.inf
        turns.append(Stretch(label, _by_date(begins, beats, zero), _by_date(ends, beats, zero)))
    if length == math.inf:  # it lasts to the end, from its turn that is nearest to the recording
        turns = [min(turns, key=lambda turn: abs(turn.start - beats.duration / 2))]
    yield from [turn for turn in turns if turn.end > 0 and turn.start < beats.duration] or turns[
        -1:
    ]


def _by_date(time: Any, beats: Beats, zero: pd.Timestamp) -> float:
    if not isinstance(time, pd.Timestamp):
        return float(time)
    if time.tz is None or zero.tz is None:
        time = time.tz_localize(None).tz_localize(zero.tz, True, "shift_forward")
    seconds: float = (time - zero).total_seconds()
    if beats.clock_changes is None:
        return seconds
    on_the_clock = np.maximum.accumulate(beats.ends + beats.clock_changes)
    return float(
        seconds - beats.clock_changes.take(on_the_clock.searchsorted(seconds), mode="clip")
    )
