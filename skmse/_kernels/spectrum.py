"""From intervals to the tapered windows of an evenly sampled series, ready for the FFT."""

import math

from skmse._arrays import Flags, Floats, Ints
from skmse._kernels.jit import at, kernel, subroutine


@subroutine
def _spline_slopes(ms: Floats, slopes: Floats, scratch: Floats) -> None:
    """Solve for the slopes, per ms, of the not-a-knot spline through each interval at its end.

    The time from beat i - 1 to beat i is ``ms[i]`` itself. The system is tridiagonal, so one sweep
    eliminates and one substitutes back.
    """
    last = len(ms) - 1
    span = ms[1] + ms[2]
    first_rise = (ms[1] - ms[0]) / ms[1]
    second_rise = (ms[2] - ms[1]) / ms[2]
    scratch[0] = span / ms[2]
    slopes[0] = ((ms[1] + 2 * span) * ms[2] * first_rise + ms[1] ** 2 * second_rise) / span / ms[2]
    before = after = 0.0
    for i in range(1, last):
        before = (ms[i] - ms[i - 1]) / ms[i]
        after = (ms[i + 1] - ms[i]) / ms[i + 1]
        pivot = 2 * (ms[i] + ms[i + 1]) - ms[i + 1] * scratch[i - 1]
        scratch[i] = ms[i] / pivot
        slopes[i] = (3 * (ms[i + 1] * before + ms[i] * after) - ms[i + 1] * slopes[i - 1]) / pivot
    span = ms[last - 1] + ms[last]
    closing = (ms[last] ** 2 * before + (2 * span + ms[last]) * ms[last - 1] * after) / span
    slopes[last] = (closing - span * slopes[last - 1]) / (ms[last - 1] - span * scratch[last - 1])
    for i in range(last - 1, -1, -1):
        slopes[i] -= scratch[i] * slopes[i + 1]


@kernel
def resample(
    all_ms: Floats,
    known: Flags,
    bounds: Ints,
    ms_per_sample: float,
    even_bounds: Ints,
    even: Floats,
    even_known: Flags,
    slopes: Floats,
    scratch: Floats,
) -> None:
    """Sample each series' spline evenly, from its first beat on and less its first interval."""
    for series in range(len(bounds) - 1):
        start = bounds[series]
        ms = all_ms[start : bounds[series + 1]]
        _spline_slopes(ms, slopes, scratch)
        beat = 1
        beat_began = 0.0
        for i in range(even_bounds[series], even_bounds[series + 1]):
            time = (i - even_bounds[series]) * ms_per_sample
            while beat < len(ms) - 1 and beat_began + ms[at(beat)] < time:
                beat_began += ms[at(beat)]
                beat += 1
            width = ms[at(beat)]
            left = slopes[at(beat - 1)]
            rise = (width - ms[at(beat - 1)]) / width
            bend = left + slopes[at(beat)] - 2 * rise
            since = time - beat_began
            share = since / width
            curve = since * (left + share * (rise - left - bend + share * bend))
            even[at(i)] = ms[at(beat - 1)] - ms[0] + curve
            even_known[at(i)] = known[at(start + beat)] or time == 0


@kernel
def taper(
    even: Floats,
    even_known: Flags,
    starts: Ints,
    sizes: Ints,
    is_hann: bool,
    windows: Floats,
    known_shares: Floats,
) -> None:
    """Write each window less its mean, tapered, and divided by the root of the taper's power."""
    for row in range(len(starts)):
        size = sizes[row]
        samples = even[starts[row] : starts[row] + size]
        total = 0.0
        n_known = 0
        for i in range(size):
            total += samples[at(i)]
            n_known += even_known[at(starts[row] + i)]
        known_shares[row] = n_known / size
        mean = total / size

        # The cosine is turned on by a fixed angle, which is far quicker than calling it.
        turn = complex(math.cos(2 * math.pi / size), math.sin(2 * math.pi / size))
        phase = complex(1.0, 0.0)
        power = 0.0
        for i in range(size):
            weight = 0.5 - 0.5 * phase.real if is_hann else 1.0
            windows[row, at(i)] = (samples[at(i)] - mean) * weight
            power += weight * weight
            phase *= turn
        factor = 1 / math.sqrt(power)
        for i in range(size):
            windows[row, at(i)] *= factor
