"""The one clock of a recording: when each sample falls, and which time gave none.

Between the steps a clock travels as the index of a pandas Series, and in its ``attrs``.
Times and intervals are in seconds here.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.ndimage import minimum_filter1d

from skmse._arrays import Flags, Floats, Ints, known_sample, median_of
from skmse._dates import HOUR
from skmse._limits import MAX_SAMPLES

BEGINNING = "beginning"
"""In attrs: when the recording began, as its file says. Periods count from there."""
_OPENING = "opening"
"""In attrs: when its first interval began, if that is all there was to go by and it is gone."""
_SPAN = "span"
"""In attrs: the seconds before, of and after the index, and whether they are a waveform's."""

CATCH_UP = 16  # the beats within which a late delivery catches up

_SAMPLE = 2000
_NEAR_THE_HOUR = 65  # some clocks give only the minute
_LAST_HOUR_OF_CHANGE = 4  # summer time begins and ends in the small hours
_NEARBY_BEATS = 11
_LATEST = 1e9
_LATE_START = 60  # a clock whose first beat comes later did not start with the recording
_STEPS_IN_A_DROPOUT = 5  # of a series that holds no intervals
_BEATS_AT_AN_END = 2.5  # so long before the first beat or after the last, none need be lost
_SECONDS_AT_AN_END = 2.5


Kept = slice | Flags
"""Which samples of a recording a step kept. A slice crops the recording; flags leave holes."""


@dataclass(frozen=True)
class Clock:
    """When the samples of a recording fall. An interval stands at the beat that ends it."""

    times: Floats
    zero: pd.Timestamp | None = None
    """The date and time of second 0, if that is known."""
    starts_at_zero: bool = False
    """Whether the recording is known to have begun at second 0."""
    span: tuple[float, float] | None = None
    """From when to when something was recorded, if the file says."""
    is_of_waveform: bool = False
    """Whether its NaN are no beats, but only fill the time in which none was found."""
    opening: float | None = None
    """When the first interval began, if a step has taken that one out."""
    changes: Floats | None = None
    """How far a local clock is ahead at each sample, if it changed to summer time or from it."""

    @classmethod
    def summed(cls, intervals: Floats, per_second: float) -> Self:
        """Add up intervals, of which a missing one counts as the median."""
        missing = np.isnan(intervals)
        if missing.any():
            usual = 0.0 if missing.all() else median_of(intervals[~missing])
            intervals = np.where(missing, usual, intervals)
        return cls(intervals.cumsum() / per_second, starts_at_zero=True)

    @classmethod
    def of(cls, item: Any) -> Self | None:
        """Return the clock of a recording that is a pandas object with times, or a pair of them."""
        index = times_of(item)
        if index is None:
            return None
        first = index.min()
        if pd.isna(first):
            return cls(np.full(len(index), np.nan))
        attributes = _first_series(item).attrs
        beginning = attributes.get(BEGINNING)
        starts_at_zero = _is_on_scale(beginning, index)
        is_dated = isinstance(index, pd.DatetimeIndex)
        zero: Any = beginning if starts_at_zero else first if is_dated else pd.Timedelta(0)

        as_shown: Floats = np.asarray((index - zero).total_seconds())
        times = without_summer_time(as_shown, zero) if is_dated and zero.tz is None else as_shown
        span, is_of_waveform = _span_in(attributes, as_shown, times)
        opening = attributes.get(_OPENING)
        return cls(
            times,
            zero if is_dated else None,
            starts_at_zero,
            span,
            is_of_waveform,
            (opening - zero).total_seconds() if _is_on_scale(opening, index) else None,
            None if times is as_shown else (as_shown - times).round(-2),
        )

    def stamp(self, table: pd.Series | pd.DataFrame) -> None:
        """Give a table with a row for each sample this clock."""
        if not np.abs(self.times).max(initial=0) < _LATEST:
            return
        since = pd.TimedeltaIndex((self.times * 1e6).round().astype("timedelta64[us]"), name="time")
        table.index = since if self.zero is None else self.zero + since
        if self.starts_at_zero:
            table.attrs[BEGINNING] = pd.Timedelta(0) if self.zero is None else self.zero
        if self.span is not None and len(self.times):
            first, last = float(self.times[0]), float(self.times[-1])
            margins = first - self.span[0], last - first, self.span[1] - last
            table.attrs[_SPAN] = (*margins, self.is_of_waveform)

    def first(self, n: int | None) -> "Clock":
        """Return the clock of the first `n` samples."""
        if n is None or n >= len(self.times):
            return self
        span = self.span and (self.span[0], float(self.times[n - 1]))
        return replace(self, times=self.times[:n], span=span)

    def beginning(self, first_interval: float, earliest_period: float) -> float:
        """Return the second at which the recording began, from which its periods count.

        A clock may have run since midnight. Periods from before its first beat then show that they
        do not count by it.
        """
        if self.starts_at_zero:
            return 0.0
        opening = float(self.times.min()) - first_interval if self.opening is None else self.opening
        ran_already = earliest_period < opening + first_interval - _LATE_START
        return opening if self.zero is not None or ran_already else 0.0

    def holes(self, intervals: Floats | None) -> Floats:
        """Return when each stretch that gave no sample begins and ends, as rows.

        `intervals` may stop before the clock does. Without them, the samples are of another signal.
        """
        times = self.times if intervals is None else self.times[: len(intervals)]
        if len(times) < 2 or np.isnan(times).any():
            return np.empty((0, 2))
        usual = time_per_row(times) or 0.0
        steps = np.diff(times, prepend=times[0] - usual)
        is_long = steps > _STEPS_IN_A_DROPOUT * max(usual, 1e-9)
        if intervals is None:
            lengths = np.full(len(times), usual)
            lost = np.where(is_long, steps - usual, 0)
        else:
            is_known = ~np.isnan(intervals)
            lengths = np.where(is_known, intervals, 0 if self.is_of_waveform else usual)
            lost = np.where(~is_known & (is_long | self.is_of_waveform), steps - lengths, 0)
            following, durations = find_dropouts(intervals, times)
            lost[following] = durations

        rows = np.flatnonzero(lost > 0)
        begins = times[rows] - steps[rows]
        inner = np.column_stack([begins, begins + lost[rows]])
        start, end = self.extent(float(steps[0] if lost[0] else lengths[0]))
        outer = np.array([[start, times[0] - max(lengths[0], lost[0])], [times[-1], end]])
        is_lost = outer[:, 1] - outer[:, 0] > longest_quiet_end(usual)
        return np.concatenate([outer[:1][is_lost[:1]], inner, outer[1:][is_lost[1:]]])

    def last_measured(self) -> float:
        """Return when the recording ends for its windows.

        Where the beats of a file of annotations stop long before its end, they stop there too.
        """
        last = float(self.times[-1])
        if self.span is None:
            return last
        is_quiet = self.span[1] - last <= longest_quiet_end(time_per_row(self.times) or 0.0)
        return self.span[1] if self.is_of_waveform or is_quiet else last

    def extent(self, first_interval: float) -> tuple[float, float]:
        """Return from when to when something was recorded."""
        return self.span or (float(self.times[0]) - first_interval, float(self.times[-1]))


def longest_quiet_end(usual_interval: float) -> float:
    """Return how long the ends of a recording can be without a beat, with none lost."""
    return max(_BEATS_AT_AN_END * usual_interval, _SECONDS_AT_AN_END)


def seconds_within(holes: Floats, stretches: Floats) -> Floats:
    """Return how much of each stretch lies in the holes. Both are rows of a start and an end."""
    if not len(holes):
        return np.zeros(len(stretches))
    after = (holes[:, 1] - holes[:, 0]).cumsum()
    so_far = np.column_stack([np.append(0, after[:-1]), after])
    lost = np.interp(stretches, np.maximum.accumulate(holes.ravel()), so_far.ravel())
    return np.asarray(lost[:, 1] - lost[:, 0])


def times_of(item: Any) -> pd.Index | None:
    """Return the times of a recording that is a pandas object, or a pair of them, with times."""
    index = getattr(_first_series(item), "index", None)
    return index if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) else None


def with_clock_of(
    item: Any, series: Sequence[Floats], kept: Kept, first_interval: Callable[[], float]
) -> tuple[pd.Series, ...]:
    """Give what a step made of a recording with times the times of the samples that it kept."""
    source = _first_series(item)
    index = source.index
    positions = np.arange(len(index))
    positions = positions[kept] if isinstance(kept, slice) else positions[: len(kept)][kept]
    attributes = {key: source.attrs[key] for key in (BEGINNING, _OPENING) if key in source.attrs}
    if len(positions):
        if positions[0] > 0 and not attributes:
            attributes[_OPENING] = index[0] - pd.Timedelta(seconds=first_interval())
        if _SPAN in source.attrs:
            attributes |= _span_of_kept(source, positions, is_cropped=isinstance(kept, slice))

    kept_times = index[kept] if isinstance(kept, slice) else index[positions]
    timed = tuple(pd.Series(x, kept_times, copy=False) for x in series)
    for x in timed:
        x.attrs.update(attributes)
    return timed


def _first_series(item: Any) -> Any:
    """Return the series that bears a recording's times."""
    return item[0] if isinstance(item, tuple | list) and len(item) else item


def _is_on_scale(time: Any, index: pd.Index) -> bool:
    """Tell whether a time in attrs still goes with the index, which the user may have changed."""
    if isinstance(index, pd.DatetimeIndex):
        return isinstance(time, pd.Timestamp) and (time.tz is None) == (index.tz is None)
    return isinstance(time, pd.Timedelta)


def _span_in(
    attributes: dict[Hashable, Any], as_shown: Floats, times: Floats
) -> tuple[tuple[float, float] | None, bool]:
    """Read the span, unless the series was cut by hand since; pandas keeps the attrs then."""
    before, length, after, is_of_waveform = attributes.get(_SPAN, (0, np.nan, 0, False))
    if not abs(as_shown[-1] - as_shown[0] - length) < 1e-4:
        return None, is_of_waveform
    return (float(times[0] - before), float(times[-1] + after)), is_of_waveform


def _span_of_kept(source: Any, positions: Ints, is_cropped: bool) -> dict[str, Any]:
    """Return the attrs of the span. It stays as it was, but at an end that is cropped."""
    clock = Clock.of(source)
    if clock is None or clock.span is None:
        return {}
    start, end = clock.span
    first, last = clock.times[positions[[0, -1]]].tolist()
    if is_cropped and positions[0] > 0:
        start = float(clock.times[positions[0] - 1])
    if is_cropped and positions[-1] < len(clock.times) - 1:
        end = last
    return {_SPAN: (first - start, last - first, end - last, clock.is_of_waveform)}


def without_summer_time(times: Floats, start: pd.Timestamp) -> Floats:
    """Undo the jump of an hour that a local clock makes, on the hour, in spring and autumn."""
    known = np.flatnonzero(~np.isnan(times))
    steps = np.diff(times[known])
    for jump in np.flatnonzero(np.abs(np.abs(steps) - HOUR) < _NEAR_THE_HOUR):
        before = start + pd.Timedelta(seconds=times[known[jump]])
        hour = before.round("h")
        is_on_the_hour = abs((hour - before).total_seconds()) < _NEAR_THE_HOUR
        if is_on_the_hour and hour.hour <= _LAST_HOUR_OF_CHANGE:
            times = times.copy()
            times[known[jump] + 1 :] -= np.sign(steps[jump]) * HOUR
            break  # it happens once in half a year
    return times


def time_per_row(times: Floats) -> float | None:
    """Return the usual time from row to row, whatever the dropouts and late deliveries."""
    width = max(min(CATCH_UP, len(times) // 4), 1)
    stride = len(times) // _SAMPLE | 1
    spans = known_sample(np.abs(times[width::stride] - times[:-width:stride]))
    if not spans.any():
        return None
    if np.mean(spans == 0) > 0.1:  # the clock ticks only once in many beats
        return float(spans.mean() / width)
    return float(np.quantile(spans[spans > 0], 0.25) / width)


def share_in_step(intervals: Floats, times: Floats) -> float:
    """Return the share of rows that follow the one before by about their own interval."""
    stride = len(times) // _SAMPLE | 1
    steps = np.diff(times)[::stride]
    shares = []
    for own in (intervals[1:], intervals[:-1]):  # a time may end its interval, or begin it
        misses = known_sample(np.abs(steps / own[::stride] - 1))
        shares.append(np.mean(misses < 0.1) if len(misses) else 0.0)
    return float(max(shares))


def find_dropouts(intervals: Floats, times: Floats) -> tuple[Ints, Floats]:
    """Return the beats that follow a dropout, and how long each dropout lasted.

    The clock gains on the sum of the intervals at a dropout. It also does when a phone stamps
    beats as they arrive, in batches, but then it loses as much again. Only a lasting gain counts.
    """
    steps = np.diff(times)
    gains = steps - _intervals_between_rows(intervals, steps)
    is_even_grid = len(steps) > 2 and np.ptp(steps) < 1e-5
    if is_even_grid or not len(known_sample(gains)):
        return np.empty(0, int), np.empty(0)
    gains[np.isnan(gains)] = 0
    usual = float(np.median(known_sample(intervals)))
    jitter = _jitter(steps, gains, usual)
    allowed = np.full(len(gains), usual / 2 + jitter)
    if jitter > 0.02 or np.isnan(times).any():
        n_deliveries = max(int(np.count_nonzero(steps > usual / 2)), 1)
        beats_per_batch = len(steps) / n_deliveries
        gains = lasting_gains(gains, max(CATCH_UP, int(3 * beats_per_batch)))
        if beats_per_batch > 1.05:  # the last batch may be cut short
            allowed[-int(2 * beats_per_batch) :] += beats_per_batch * usual
    dropouts = np.flatnonzero(gains > allowed)
    return dropouts + 1, gains[dropouts]


def places_of_lost_beats(intervals: Floats, following: Ints, durations: Floats) -> Ints:
    """Repeat the place of each dropout for as many beats as would fit into it."""
    running = pd.Series(intervals).rolling(_NEARBY_BEATS, center=True, min_periods=1).median()
    nearby = np.nan_to_num(running.to_numpy()[following], nan=np.nanmedian(intervals))
    n_lost = np.maximum(np.round(durations / nearby), 1)
    n_beats = len(intervals) + int(n_lost.sum())
    if n_beats > MAX_SAMPLES:
        raise ValueError(
            f"It has {n_beats:,} beats, with those lost in its gaps; the limit is "
            f"{MAX_SAMPLES:,}. Split the recording."
        )
    return following.repeat(n_lost.astype(int))


def _intervals_between_rows(intervals: Floats, steps: Floats) -> Floats:
    """Return the interval that each step of the clock spans. A time ends one, or begins it."""
    stride = len(steps) // _SAMPLE | 1

    def misfit(spanned: Floats) -> float:
        return float(np.fmin(np.abs(steps[::stride] - spanned[::stride]), 0.1).sum())

    return min(intervals[1:], intervals[:-1], key=misfit)


def _jitter(steps: Floats, gains: Floats, usual: float) -> float:
    """Return how far the clock can be off without any beat being lost."""
    gains = known_sample(gains)
    steps = known_sample(steps)
    jitter = float(np.clip(-np.quantile(gains, 0.01), 0, 2 * usual))
    has_whole_seconds = np.mean(np.abs(steps - steps.round()) < 0.05) > 0.9
    if has_whole_seconds and np.median(np.abs(gains)) > 0.003:
        return max(jitter, 1.0)
    return jitter


def lasting_gains(gains: Floats, n_beats: int) -> Floats:
    """Keep of the gains what is not lost again within so many rows."""
    lag = np.append(0, gains.cumsum())
    least_ahead = minimum_filter1d(lag, n_beats, mode="nearest", origin=-(n_beats // 2))
    lasting: Floats = np.diff(least_ahead)
    return lasting
