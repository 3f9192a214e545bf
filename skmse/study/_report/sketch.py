"""Small drawings for the report, as SVG, so that it needs no plotting library and no network."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from skmse._arrays import Floats
from skmse._input.missing import unpadded_length
from skmse._intervals.verdict import Verdict
from skmse.plot._series import view_of
from skmse.plot._style import look
from skmse.preprocessing._ectopic_rules import flag_ectopic
from skmse.preprocessing._quality import COLUMNS, qualities_of

_WIDTH, _HEIGHT = 600, 100
_MOST_MARKS = 300


class Sketch(NamedTuple):
    """A recording's quality, and a drawing of its beats whose size does not grow with them."""

    quality: dict[Any, Any]
    drawing: str


def sketch(x: Floats, verdict: Verdict) -> Sketch:
    """Draw the range of the beats at each pixel, with flagged and missing ones marked."""
    x = x[: unpadded_length(np.isnan(x))]
    quality = dict(zip(COLUMNS, qualities_of([x], [verdict])[0], strict=True))
    missing = np.isnan(x)
    if missing.all():
        return Sketch(quality, "")
    flagged = flag_ectopic([x])[0] & ~missing & verdict.has_beats
    low, high = view_of(x, flagged)
    across = np.arange(len(x)) * _WIDTH // len(x)
    down = np.round(_HEIGHT * (high - np.clip(x, low, high)) / (high - low or 1))
    firsts, kept = np.flatnonzero(np.diff(across, prepend=-1)), np.where(flagged, np.nan, down)
    tops, bottoms = np.fmin.reduceat(kept, firsts), np.fmax.reduceat(kept, firsts)
    line, pen = [], "M"
    for left, top, bottom in zip(across[firsts], tops, bottoms, strict=True):
        if top == top:
            line.append(f"{pen}{left} {top:.0f}" + f"V{bottom:.0f}" * bool(bottom > top))
        pen = "L" if top == top else "M"
    marks = np.unique(np.c_[across, down][flagged].astype(int) // 2 * 2, axis=0)
    dots = "".join(f"M{a} {b}h.1" for a, b in marks[:: len(marks) // _MOST_MARKS + 1])
    ticks = "".join(f"M{a} {_HEIGHT + 3}v5" for a in np.unique(across[missing] // 2 * 2))
    drawing = (
        f'<figure class="beats"><div><span>{high:.4g}</span><span>{low:.4g}</span></div>'
        f'<svg viewBox="-3 -3 {_WIDTH + 6} {_HEIGHT + 12}" preserveAspectRatio="none" role="img" '
        f'aria-label="The beats in order"><path class="line" d="{"".join(line)}"/>'
        f'<path class="flag" d="{dots}"/><path class="hole" d="{ticks}"/></svg>'
        f'<figcaption>{len(x):,} beats in order; <b class="flag">●</b> {flagged.sum():,} look '
        f"ectopic or faulty; <b>|</b> {missing.sum():,} are missing or left "
        "out</figcaption></figure>"
    )
    return Sketch(quality, drawing)


def profile(title: str, axis: str, places: Sequence[Any], means: Floats, errors: Floats) -> str:
    """Draw each group's mean and standard error, a row of each array, against scale or band."""
    spread = np.nan_to_num(errors)
    if np.isnan(means).all():
        return ""
    low, high = np.nanmin(means - spread), np.nanmax(means + spread)
    levels = _round_levels(low, high)
    is_scale = isinstance(places[0], int)
    positions = np.array(places if is_scale else range(len(places)), float)
    xs = 52 + 280 * (positions - positions[0] + 0.5) / (np.ptp(positions) + 1)

    def y(value: float) -> str:
        return f"{170 - 160 * (value - levels[0]) / (levels[-1] - levels[0]):.1f}"

    parts = [
        f'<path class="grid" d="M52 {y(v)}H332"/>'
        f'<text x="46" y="{y(v)}" dy="4" text-anchor="end">{v:.4g}</text>'
        for v in levels
    ]
    every = len(places) // 11 + 1
    parts += [
        f'<text x="{x:.1f}" y="186" text-anchor="middle">{escape(str(place))}</text>'
        for x, place in list(zip(xs, places, strict=True))[every - 1 :: every]
    ]
    for group, (own, widths) in enumerate(zip(means, spread, strict=True)):
        shift = (group - (len(means) - 1) / 2) * min(2 if is_scale else 14, 60 / len(means))
        points = [
            (f"{x + shift:.1f}", m, w) for x, m, w in zip(xs, own, widths, strict=True) if m == m
        ]
        path = "M" + "L".join(f"{x} {y(m)}" for x, m, _ in points) if is_scale and points else ""
        path += "".join(f"M{x} {y(m - w)}V{y(m + w)}" for x, m, w in points)
        dots = "".join(f"M{x} {y(m)}h.1" for x, m, _ in points)
        parts.append(
            f'<g stroke="{look(group)[0]}"><path d="{path}"/><path class="dot" d="{dots}"/></g>'
        )
    return (
        f'<figure class="profile"><figcaption>{escape(title)}</figcaption>'
        f'<svg viewBox="0 0 340 206" role="img" aria-label="{escape(title)}">{"".join(parts)}'
        f'<text x="192" y="202" text-anchor="middle">{axis}</text></svg></figure>'
    )


def _round_levels(low: float, high: float) -> Floats:
    span = max(high - low, 1e-3 * abs(high)) or 1.0
    unit = 10 ** np.floor(np.log10(span / 4))
    step = next(unit * k for k in (1, 2, 5, 10) if unit * k >= span / 5)
    first = np.floor(low / step)
    levels: Floats = np.arange(first, max(np.ceil(high / step), first + 1) + 1) * step + 0.0
    return levels
