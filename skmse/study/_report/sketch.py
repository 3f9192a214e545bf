"""The drawings of one recording's beats. Their size does not grow with its length."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from skmse._arrays import Flags, Floats, known_sample, median_of
from skmse._notices import counted, listed
from skmse._windows import Windows
from skmse.plot._series import view_of
from skmse.plot._style import N_COLOURS, look
from skmse.preprocessing._quality import COLUMNS, Quality
from skmse.study._report.chart import GREY, SIZE, Axis, Chart, Mark, Steps, band, crowd, time_axis

_KEPT = look(0)[0]
_FLAGGED = look(1)[0]
_MOST_DOTS = 300
_GAP = 5  # in usual steps of the clock; the line does not cross a longer one


class Sketch(NamedTuple):
    """A recording's quality, its beats in time, and its Poincaré plot."""

    quality: dict[Any, Any]
    charts: list[Chart]
    pattern: str = ""
    """What most of its flagged intervals look like."""
    source: str = ""
    """The waveforms that it came from."""
    strips: Sequence[Chart] = ()
    without_beats: float | None = None
    """The share of a waveform's time that gave no interval."""


def sketch(
    x: Floats,
    quality: Quality,
    flags: Flags,
    seconds: Floats | None,
    unit: str | None,
    windows: Windows | None,
) -> Sketch:
    """Draw a series without padding, whose beats fall at `seconds`, if those are known."""
    by_name = dict(zip(COLUMNS, quality, strict=True))
    missing = np.isnan(x)
    if missing.all():
        return Sketch(by_name, [])
    flagged = flags & ~missing
    name = f"Interval ({unit})" if unit else "Value"
    values = Axis.around(name, np.array(view_of(x, flagged)))
    places = values.place(x)
    beats = _beats(SIZE - places, flagged, seconds, values)
    if windows is not None and seconds is not None:
        beats = _with_periods(beats, seconds, windows)
    return Sketch(by_name, [beats, _poincare(places, flagged, values)], _pattern_of(x, flagged))


def _pattern_of(x: Floats, flagged: Flags) -> str:
    """Name the commonest kind of fault, by how each flagged interval compares with the rhythm."""
    kept = np.flatnonzero(~flagged & ~np.isnan(x))
    if not flagged.any() or not len(kept):
        return ""
    lengths = x[flagged] / np.interp(np.flatnonzero(flagged), kept, x[kept])
    is_short = lengths < 0.9
    is_followed = np.append(np.diff(np.flatnonzero(flagged)) == 1, False)
    n_premature = (is_short & is_followed & (np.roll(lengths, -1) > 1.2 * lengths)).sum()
    n_explained = 2 * n_premature  # each flags two intervals
    if n_explained > len(lengths) / 2:
        return (
            f"Most are premature beats, each with the pause after it: about {n_premature:,}. In "
            "the Poincaré plot they form the orange clusters beside the main cloud."
        )
    if (lengths > 1.5).mean() > 0.5:
        return "Most are far too long, as when beats are missed or the heart pauses."
    if is_short.mean() > 0.75:
        return "Most are too short, as in runs of fast beats, or when noise is taken for beats."
    return "They have no one pattern, as in a poor signal or atrial fibrillation."


def _with_periods(chart: Chart, seconds: Floats, windows: Windows) -> Chart:
    """Shade the beats of each kind of period, and say how long it lasts."""
    unit = time_axis(0, seconds[-1])[1]
    labels = np.array(list(map(str, windows.periods)))
    spans = seconds.take(np.column_stack([windows.firsts, windows.ends - 1]), mode="clip") / unit
    shades = []
    keys = []
    for k, name in enumerate(sorted(set(labels))[:N_COLOURS]):
        own = spans[labels == name]
        begins_a_turn = np.append(True, own[1:, 0] - own[:-1, 1] > chart.x.high / SIZE)
        turns = np.column_stack([own[begins_a_turn, 0], own[np.roll(begins_a_turn, -1), 1]])
        corners = [[chart.points(x, np.full(2, y)) for y in chart.y[1:3]] for x in turns]
        shades.append(Mark("band", "".join(band(*each) for each in corners), look(k)[0]))
        when = f"from {turns[0, 0]:.3g} to {turns[-1, 1]:.3g}"
        if len(turns) > 1:
            when += f" in {len(turns)} turns"
        keys.append(f"{name} {when}")
    caption = f"{chart.caption} Shaded, in the colours below: {listed(keys)}."
    return chart._replace(marks=[*shades, *chart.marks], caption=caption)


def _beats(ys: Floats, flagged: Flags, seconds: Floats | None, values: Axis) -> Chart:
    if seconds is None:
        times = np.arange(1.0, len(ys) + 1)
        along = Axis.between("Position in the series", 0, len(ys), least_step=1)
    else:
        along, unit = time_axis(0, seconds[-1])
        times = seconds / unit
    xs = along.place(times)
    missing = np.isnan(ys)
    marks = [
        Mark("trace", _envelope(xs, np.where(flagged, np.nan, ys), times), _KEPT),
        *crowd("flagged", xs[flagged], ys[flagged], _FLAGGED, 3 * _MOST_DOTS),
        Mark("holes", Steps.of(f"M%d {SIZE}v-20", np.unique(xs[missing] // 2 * 2)), GREY),
    ]
    caption = (
        f"{counted(len(ys), 'beat')} as read. Orange: {np.count_nonzero(flagged):,} that look "
        "ectopic or faulty; close ones share a dot, which is larger for more. Grey, at the foot: "
        f"{np.count_nonzero(missing):,} missing."
    )
    return Chart("beats", along, values, marks, caption)


def _envelope(xs: Floats, ys: Floats, times: Floats) -> Steps:
    """Draw from the highest to the lowest beat at each step along the chart."""
    firsts = np.append(0, np.flatnonzero(xs[1:] != xs[:-1]) + 1)
    tops = np.fmin.reduceat(ys, firsts)
    bottoms = np.fmax.reduceat(ys, firsts)
    is_known = ~np.isnan(tops)
    waits = times[firsts] - times[np.maximum(firsts - 1, 0)]
    usual = median_of(known_sample(np.diff(times, prepend=times[0])))
    follows_a_gap = waits > max(_GAP * usual, 2 * times[-1] / SIZE)
    lifts_the_pen = np.append(True, ~is_known[:-1]) | follows_a_gap
    pens = np.where(lifts_the_pen, ord("M"), ord("L"))
    return Steps.of("%c%d %dV%d", np.column_stack([pens, xs[firsts], tops, bottoms])[is_known])


def _poincare(places: Floats, flagged: Flags, values: Axis) -> Chart:
    xs = places[:-1]
    ys = SIZE - places[1:]
    is_flagged = flagged[:-1] | flagged[1:]
    marks = [
        Mark("identity", f"M0 {SIZE}L{SIZE} 0", GREY),
        *crowd("flagged", xs[is_flagged], ys[is_flagged], _FLAGGED, 2 * _MOST_DOTS),
        *crowd("kept", np.where(is_flagged, np.nan, xs), ys, _KEPT, _MOST_DOTS),
    ]
    n_pairs = int(np.count_nonzero(~np.isnan(xs + ys)))
    caption = f"Poincaré plot of {counted(n_pairs, 'pair')}. Larger dots stand for more."
    following = values._replace(title=f"Next {values.title.lower()}")
    return Chart("square", values, following, marks, caption)
