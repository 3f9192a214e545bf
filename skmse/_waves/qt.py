"""QT, from the R apex to the end of the T wave, as Bari et al. (2015) define it.

Their rule is applied once, to the median beat, where noise cannot mislead it. Each beat's QT then
differs from that by as much as the median T wave must be shifted to fit the beat's own.
Durations are in the seconds of a heart that beats about once a second.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline

from skmse._arrays import Floats, Ints
from skmse._notices import Notice
from skmse._waves.beats import PIECE
from skmse._waves.conditioning import Piece, conditioned, filtered, unit_rows, untilted
from skmse._waves.ecg import lines_of_hum
from skmse._waves.wave import Wave

_RATE = 250
_CUTOFF = 25  # in Hz
_MARGIN = 4
_BEFORE = 0.3
_AFTER = 0.95
_BASELINE = (-0.11, -0.06)  # between the P wave and the complex
_AFTER_THE_COMPLEX = 0.11
_LATEST_APEX = 0.62
_TO_APEX = 0.16  # from where the wave is fitted, and on to its steepest fall
_EARLIEST_P = 0.3  # before the next beat
_BEFORE_THE_NEXT = 0.2  # the next P wave begins
_LONGEST_QTC = 0.6  # by Bazett, of a wave that could be the next P
_END_OF_SLOPE = 0.3  # Bari's share of the steepest slope
_FARTHEST_SHIFT = 0.1
_MOST_EXAMPLES = 500
_STRIDE = 2  # in samples, of the first search

_FLATTEST = 0.03  # as a share of the complex
_LEAST_FIT = 0.75  # as a correlation
_GAINS = (0.35, 2.5)
_MOST_LOST = 0.1
_NOISY = 0.15  # as a share of the T wave's height


class Qt(NamedTuple):
    """What was measured in each beat, or NaN."""

    seconds: Floats
    noise: Floats
    """The root mean square of what the median T wave leaves, as a share of its height."""


class _Template(NamedTuple):
    """The median beat, and its T wave. Times count from the R apex."""

    beat: CubicSpline
    window: Floats
    """The times over which the T wave is fitted."""
    end: float
    height: float


def measure(wave: Wave, beats: Floats, notices: list[Notice]) -> Qt:
    """Measure the beats at these seconds. The sentence of a notice lacks its subject."""
    qt = Qt(np.full(len(beats), np.nan), np.full(len(beats), np.nan))
    intervals = np.diff(beats)
    if np.isnan(intervals).all():
        notices.append(Notice("no QT", "gives no QT: no two of its beats follow each other."))
        return qt
    usual = float(np.nanmedian(intervals))
    speed = max(0.55 / usual, 1)
    pieces = _Pieces(wave, beats, speed)

    # The usual beats lie between two ordinary intervals.
    deviations = np.abs(intervals / usual - 1)
    is_ordinary = deviations <= np.nanquantile(deviations, 0.7)
    examples = np.flatnonzero(np.append(False, is_ordinary) & np.append(is_ordinary, False))
    examples = examples if len(examples) else np.flatnonzero(~np.isnan(beats))
    template = _template(pieces, examples[:: len(examples) // _MOST_EXAMPLES + 1], usual)
    if isinstance(template, str):
        remedy = "Choose a lead with a taller T wave."
        notices.append(Notice("no QT", f"gives no QT: its T wave {template}.", remedy))
        return qt

    # The next complex, or its P wave, must not reach into the T wave.
    room = np.nan_to_num(np.append(intervals, np.nan), nan=np.inf)
    for piece, rows in pieces.with_beats(np.flatnonzero(~np.isnan(beats))):
        shifts, noise = _shifts(piece, beats[rows], template, speed)
        ends = template.end + shifts
        is_whole = piece.is_sound(beats[rows], beats[rows] + template.window[-1] + shifts)
        is_whole &= (beats[rows] + ends < wave.duration) & (ends + 0.05 / speed < room[rows])
        qt.seconds[rows] = np.where(is_whole, ends, np.nan)
        qt.noise[rows] = np.where(is_whole, noise, np.nan)
    notices += _describe_faults(qt, beats)
    return qt


class _Pieces:
    """Gives the smoothed pieces of an ECG that hold some of its beats."""

    def __init__(self, wave: Wave, beats: Floats, speed: float) -> None:
        self.beats = beats
        self.speed = speed
        self._wave = wave
        self._hum = lines_of_hum(wave)

    def with_beats(self, rows: Ints) -> Iterator[tuple[Piece, Ints]]:
        """Yield each piece, and those of some beats that lie in it."""
        wave = self._wave
        for own, first, samples in wave.pieces(PIECE, _MARGIN):
            low, high = self.beats[rows].searchsorted(np.array([own.start, own.stop]) / wave.rate)
            if low >= high:
                continue
            piece = conditioned(samples, first, wave.rate, _RATE * self.speed, self.speed)
            if piece is not None:
                band = (0, _CUTOFF * self.speed)
                smooth = filtered(piece.samples, piece.rate, band, self._hum)
                yield piece._replace(samples=smooth), rows[low:high]


def _template(pieces: _Pieces, examples: Ints, interval: float) -> _Template | str:
    """Find the T wave of the median beat, or say what is wrong with it."""
    speed = pieces.speed
    step = 1 / (_RATE * speed)
    times = np.arange(-_BEFORE / speed, _AFTER / speed, step)
    found = [
        _values_at(piece, pieces.beats[rows, None] + times)
        for piece, rows in pieces.with_beats(examples)
    ]
    if not found:
        return "is missing"
    rows = np.concatenate(found)
    is_baseline = (times >= _BASELINE[0] / speed) & (times <= _BASELINE[1] / speed)
    rows -= rows[:, is_baseline].mean(axis=1, keepdims=True)
    beat = np.median(rows, axis=0)

    latest = max(interval - _BEFORE_THE_NEXT / speed, 0.68 * interval)
    first = int(times.searchsorted(_AFTER_THE_COMPLEX / speed))
    last = int(times.searchsorted(min(latest, _LATEST_APEX / speed)))
    reach = int(_TO_APEX / speed / step)
    weights = np.where(times > interval - _EARLIEST_P / speed, 0.5, 1)
    apex, sign, height = _apex(beat, slice(first, last), reach, weights)
    if height < _FLATTEST * np.ptp(beat):
        return "is too flat"
    end = _end_of_slope(sign * beat, apex, reach)
    if end is None:
        return "has no end before the next beat"

    spline = CubicSpline(times, beat)
    seconds = times[0] + end * step
    is_among_p_waves = seconds > interval - _EARLIEST_P / speed
    if is_among_p_waves and seconds > _LONGEST_QTC * np.sqrt(interval / speed):
        return "is too flat, or too late to be told from the next P wave"
    begins = max(times[first], times[apex] - _TO_APEX / speed)
    window = np.arange(begins, min(seconds + 0.05 / speed, max(latest, seconds)), step)
    return _Template(spline, window, seconds, height)


def _apex(beat: Floats, within: slice, reach: int, weights: Floats) -> tuple[int, float, float]:
    """Return the peak or trough, among some samples, after which the beat comes back the most.

    Also return its sign and its height. The `weights` lower what may be the next P wave.
    """
    first, last = within.start, within.stop
    best = (first, 1.0, 0.0)
    best_score = 0.0
    for sign in (1.0, -1.0):
        wave = sign * beat
        inner = wave[first:last]
        is_turn = (inner >= wave[first - 1 : last - 1]) & (inner > wave[first + 1 : last + 1])
        for apex in (first + np.flatnonzero(is_turn)).tolist():
            fall = wave[apex] - wave[apex : apex + reach].min()
            # A wave counts by how far it lies from the baseline too, which a sagging ST does not.
            score = weights[apex] * np.sqrt(fall * min(fall, max(wave[apex], 0.2 * fall)))
            if score > best_score:
                best = (apex, sign, float(fall))
                best_score = score
    return best


def _end_of_slope(upright: Floats, apex: int, reach: int) -> float | None:
    """Apply Bari's rule: the T wave ends where its fall has slowed to 30% of the steepest."""
    falls = -np.gradient(upright)
    steepest = apex + int(falls[apex : apex + reach].argmax())
    limit = _END_OF_SLOPE * falls[steepest]
    slower = steepest + np.flatnonzero(falls[steepest:] < limit)
    if not len(slower):
        return None
    k = int(slower[0])
    return float(k - (limit - falls[k]) / (falls[k - 1] - falls[k]))


def _values_at(piece: Piece, times: Floats) -> Floats:
    """Interpolate a smooth piece."""
    places = (times - piece.start) * piece.rate
    return np.interp(places, np.arange(len(piece.samples)), piece.samples)


def _shifts(
    piece: Piece, beats: Floats, template: _Template, speed: float
) -> tuple[Floats, Floats]:
    """Return how much later each T wave is than the median one, and its noise. NaN is no fit."""
    window = template.window
    step = window[1] - window[0]
    reach = int(_FARTHEST_SHIFT / speed / step)
    shape = template.beat(window)
    times = window[0] + step * np.arange(-reach, len(window) + reach)
    rows = _values_at(piece, beats[:, None] + times)

    # First to the nearest step, by the correlation at each shift.
    stretches = sliding_window_view(rows, len(window), axis=1)[:, ::_STRIDE]
    plain = unit_rows(untilted(shape))
    best = _STRIDE * (unit_rows(untilted(stretches)) @ plain).argmax(axis=1)
    shifts = step * (best - reach)

    # Then by least squares, beside the wave's own size and a baseline that drifts.
    # Motion is slow, so the fit is made to the changes from sample to sample.
    basis = np.column_stack([shape, -template.beat(window, 1), window])
    solver = np.linalg.pinv(np.diff(basis, axis=0))
    for _ in range(4):
        own = _values_at(piece, (beats + shifts)[:, None] + window)
        gains, moves, _ = (np.diff(own) @ solver.T).T
        shifts = shifts + (moves / np.maximum(gains, 0.1)).clip(-2 * step, 2 * step)

    fits = unit_rows(untilted(own)) @ plain
    left = untilted(own - gains[:, None] * shape)
    noise = np.sqrt((left**2).mean(axis=1)) / template.height
    is_found = (fits > _LEAST_FIT) & (gains > _GAINS[0]) & (gains < _GAINS[1])
    is_found &= np.abs(shifts) < reach * step
    return np.where(is_found, shifts, np.nan), np.where(is_found, noise, np.nan)


def _describe_faults(qt: Qt, beats: Floats) -> list[Notice]:
    """Say if many beats gave no QT, or if the others are noisy."""
    n_beats = np.count_nonzero(~np.isnan(beats))
    n_lost = n_beats - np.count_nonzero(~np.isnan(qt.seconds))
    notices = []
    if n_lost > max(_MOST_LOST * n_beats, 2):
        cause = (
            f"gives no QT for {n_lost / n_beats:.0%} of its beats, whose T waves are too noisy, or "
            "unlike the usual one."
        )
        notices.append(Notice("no QT", cause))
    if n_lost < n_beats and np.nanmedian(qt.noise) > _NOISY:
        cause = (
            f"has noise of {np.nanmedian(qt.noise):.0%} of its T wave's height, which raises the "
            "entropy of QT."
        )
        notices.append(Notice("noisy QT", cause, "Choose a lead with a taller T wave."))
    return notices
