"""Strips of a waveform with their marks, by which a reader can check the beats."""

from collections.abc import Iterator

import numpy as np

from skmse._arrays import Flags, Floats
from skmse._notices import listed
from skmse.io._wave_beats import Marked, WaveTable
from skmse.plot._style import look
from skmse.study._report.chart import GREY, SIZE, Axis, Chart, Mark, Steps, band, dots

_BEATS_IN_A_STRIP = 8
_MOST_WORST = 2
_MOST_STRIPS = 4
_MARKS = {"beat": "each beat", "pulse": "each pulse", "end of T": "the end of the T wave"}


def source_of(waves: WaveTable, missing: float) -> str:
    """Say which signals were used, and how much of the time gave beats."""
    signals = [f"{each.name or 'one signal'} at {each.wave.rate:g} Hz" for each in waves.marked]
    return f"From {listed(signals)}. {1 - missing:.1%} of the time gave intervals."


def strips_of(waves: WaveTable, flagged: Flags) -> list[Chart]:
    """Draw an ordinary stretch, and the worst few. `flagged` is for the first of the rows."""
    rr = waves.series["rr"]
    times = waves.clock.times
    seconds = _BEATS_IN_A_STRIP * float(np.nanmedian(rr))
    is_hole = np.isnan(rr)
    faults = 2.0 * is_hole
    faults[: len(flagged)] += flagged
    faults += 0.5 * np.any([np.isnan(x) for x in waves.series.values()], axis=0)
    rows_in_a_strip = np.ones(min(_BEATS_IN_A_STRIP - 2, len(rr)))
    badness = np.convolve(faults, rows_in_a_strip, "same")

    fewest = np.flatnonzero(badness == badness.min())
    centres = {"An ordinary stretch": times[fewest[len(fewest) // 2]]}
    n_worst = np.clip(_MOST_STRIPS // len(waves.marked) - 1, 1, _MOST_WORST)
    for title in ["The worst", "The second worst"][:n_worst]:
        if badness.max() > 0:
            centres[title] = times[badness.argmax()]
            badness[np.abs(times - centres[title]) < 2 * seconds] = 0

    before = np.append(0, times[:-1])
    holes = np.column_stack([before, times])[is_hole]
    odd = times[: len(flagged)][flagged]
    return [
        chart
        for title, centre in centres.items()
        for marked in waves.marked
        for chart in _strip(marked, title, centre, seconds, holes, odd)
    ]


def _strip(
    marked: Marked, title: str, centre: float, seconds: float, holes: Floats, odd: Floats
) -> Iterator[Chart]:
    """Yield the chart of some seconds, unless they hold no sample."""
    wave = marked.wave
    start = max(min(centre - seconds / 2, wave.duration - seconds), 0)
    first = int(start * wave.rate)
    samples = wave.piece(first, min(first + round(seconds * wave.rate), len(wave)))
    if np.isnan(samples).all():
        return
    times = (first + np.arange(len(samples))) / wave.rate
    name = (marked.name or "Signal") + (f" ({marked.unit})" if marked.unit else "")
    chart = Chart(
        "strip", Axis.between("Time (s)", times[0], times[-1]), Axis.around(name, samples)
    )

    def on_the_wave(at: Floats) -> Steps:
        inside = at[(at >= times[0]) & (at <= times[-1])]
        return dots(chart.points(inside, np.interp(inside, times, samples)))

    in_view = holes[(holes[:, 1] > times[0]) & (holes[:, 0] < times[-1])]
    edges = np.array([chart.y.low, chart.y.high])
    shade = "".join(band(*(chart.points(each, edges[[k, k]]) for k in (0, 1))) for each in in_view)
    marks = [Mark("band", shade, GREY), Mark("trace", _outline(chart, times, samples), GREY)]
    keys = []
    for (kind, at), (k, colour) in zip(
        marked.marks.items(), [(0, "Blue"), (2, "Green")], strict=False
    ):
        marks.append(Mark("dots large", on_the_wave(at), look(k)[0]))
        keys.append(f"{colour}: {_MARKS[kind]}.")
    if flags := on_the_wave(odd):
        marks.append(Mark("dots large", flags, look(1)[0]))
        keys.append("Orange: ends an interval that was flagged.")
    if shade:
        keys.append("Shaded: no interval.")
    yield chart._replace(marks=marks, caption=f"{title}. {' '.join(keys)}")


def _outline(chart: Chart, times: Floats, samples: Floats) -> str:
    """Join the most extreme sample of each step along the chart, so that no peak is lost."""
    points = chart.points(times, samples)
    extremes = np.nan_to_num(np.abs(samples - np.nanmedian(samples)), nan=-1)
    order = np.lexsort((-extremes, points[:, 0]))
    chosen = points[order[np.diff(points[order, 0], prepend=-SIZE) > 0]]
    steps = np.diff(chosen, axis=0, prepend=np.nan).tolist()
    return "".join(
        f"M{x:.0f} {y:.0f}" if np.isnan(up) else f"l{along:.0f} {up:.0f}"
        for (x, y), (along, up) in zip(chosen.tolist(), steps, strict=True)
        if not np.isnan(y)
    )
