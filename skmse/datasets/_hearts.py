"""Models of the intervals of a heart, in seconds, in sinus rhythm and out of it."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from skmse._arrays import Floats
from skmse.datasets._noise import noise, standardised

_BAROREFLEX_CYCLES = 0.1  # for each beat
_BAROREFLEX_MEMORY = 0.85
_MEMORY_OF_UNREST = 0.99
_SMOOTHING = 0.55  # the sympathetic nerves are too slow to act from beat to beat

# A round of each kind of ectopy: its premature beats, and the sinus beats that follow.
_ECTOPIC_ROUNDS = {"bigeminy": (1, 1), "trigeminy": (1, 2), "couplet": (2, 2), "single": (1, 6)}


class Mix(NamedTuple):
    """The shares of a sinus rhythm's variance. The rest is slow drift."""

    breathing: float
    baroreflex: float
    white: float


def sinus_rhythm(
    n: int, mix: Mix, unrest_sd: float, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the variation, with mean 0 and SD 1, and the breathing at each beat."""
    breaths_per_beat = generator.uniform(0.2, 0.32) + 0.03 * noise(n, "pink", generator)
    depth = np.exp(0.3 * noise(n, "pink", generator))
    breathing = standardised(depth * np.sin(2 * np.pi * breaths_per_beat.cumsum()))
    pull = 2 * _BAROREFLEX_MEMORY * np.cos(2 * np.pi * _BAROREFLEX_CYCLES)
    baroreflex = lfilter([1], [1, -pull, _BAROREFLEX_MEMORY**2], noise(n, "white", generator))
    drift = lfilter([1], [1, -_SMOOTHING], noise(n, "pink", generator))
    parts = [breathing, standardised(baroreflex), noise(n, "white", generator), standardised(drift)]
    variation = np.sqrt([*mix, 1 - sum(mix)]) @ parts
    # Calm spells and restless ones take turns.
    unrest = standardised(lfilter([1], [1, -_MEMORY_OF_UNREST], noise(n, "white", generator)))
    return standardised(variation * np.exp(unrest_sd * unrest)), breathing


def with_single_ectopic_beats(rr: Floats, share: float, generator: np.random.Generator) -> Floats:
    """Make some beats early. Each is followed by a pause that keeps the sinus node's time."""
    rr = rr.copy()
    for beat in np.flatnonzero(generator.random(len(rr) - 1) < share):
        early = generator.uniform(0.25, 0.4) * rr[beat]
        rr[beat] -= early
        rr[beat + 1] += early
    return rr


def with_frequent_ectopy(sinus: Floats, generator: np.random.Generator) -> Floats:
    """Let one focus fire at its own coupling interval, in one pattern after another."""
    coupling = generator.uniform(0.55, 0.8) * sinus.mean()
    compensation = generator.uniform(0.4, 1)  # an atrial beat resets the sinus node
    patterns = list(_ECTOPIC_ROUNDS.values())
    preferences = generator.dirichlet([1, 1, 0.3, 1])
    rr = sinus.copy()
    beat = int(generator.integers(3))
    while beat < len(rr):
        n_early, n_sinus = patterns[generator.choice(len(patterns), p=preferences)]
        for _ in range(generator.geometric(0.25)):
            early = rr[beat : beat + n_early]
            early[:] = coupling * generator.normal(1, 0.04, len(early))
            pause = rr[beat + n_early : beat + n_early + 1]
            pause += compensation * (pause - coupling).clip(0)
            beat += n_early + n_sinus
        beat += int(generator.integers(4))
    return rr


def fibrillation(n: int, generator: np.random.Generator) -> Floats:
    """Let the AV node be refractory for a while, and then pass one of many random impulses."""
    mean = 0.68 * np.exp(generator.normal(0, 0.2))
    sd = mean * np.clip(generator.normal(0.21, 0.04), 0.1, 0.33)
    shape = generator.uniform(2.5, 6)
    waits = generator.gamma(shape, sd / np.sqrt(shape), n)
    refractory = (mean - sd * np.sqrt(shape)) * (1 + 0.06 * noise(n, "pink", generator))
    rr: Floats = np.maximum(refractory + waits, 0.25)
    return rr
