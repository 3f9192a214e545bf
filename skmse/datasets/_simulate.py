"""make_noise and make_cohort."""

from typing import Literal

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse._checks import Seed, check_choice, check_flag, check_integer, draw_seed, is_list
from skmse._limits import MAX_SAMPLES

# The mean share of a subject's variance that is uncorrelated from beat to beat, and its
# SD between subjects. The groups lie two SDs apart, so the best possible AUC is 0.92.
_WHITE_SHARES = {"trained": 0.25, "sedentary": 0.41}
_WHITE_SHARE_SD = 0.08
_BREATHING_SHARE = 0.1


def make_noise(
    n_samples: int, color: Literal["white", "pink", "brown"] = "white", *, random_state: Seed = None
) -> Floats:
    """Simulate Gaussian noise with mean 0 and SD 1.

    Parameters
    ----------
    n_samples : int
        The length, at least 2.
    color : {"white", "pink", "brown"}, default="white"
        The power falls as 1, 1/f or 1/f**2. Brown noise is a random walk.
    random_state : int, Generator, RandomState or None, default=None
        An integer gives the same series in every call.

    Returns
    -------
    ndarray of shape (n_samples,)

    Examples
    --------
    >>> make_noise(1000, "pink", random_state=0).shape
    (1000,)
    """
    n_samples = check_integer("n_samples", n_samples, 2, MAX_SAMPLES)
    color = check_choice("color", color, ("white", "pink", "brown"))
    return _noise(n_samples, color, np.random.default_rng(draw_seed(random_state)))


def make_cohort(
    n_subjects: int = 60,
    *,
    n_beats: int | tuple[int, int] = (4000, 6000),
    respiration: bool = False,
    random_state: Seed = None,
) -> tuple[pd.Series | pd.DataFrame, pd.Series]:
    """Simulate the RR intervals, in seconds, of a "trained" and a "sedentary" group.

    A series mixes 1/f noise, white noise and a breathing rhythm. The sedentary subjects
    have on average more of the white noise, and the groups overlap. Mean and SD come from
    the same distributions in both, so those cannot tell the groups apart.

    Parameters
    ----------
    n_subjects : int, default=60
        The subjects alternate between the groups.
    n_beats : int or (int, int), default=(4000, 6000)
        The length of each series, or the range from which it is drawn.
    respiration : bool, default=False
        Also return each subject's respiration at each beat.
    random_state : int, Generator, RandomState or None, default=None
        An integer gives the same cohort in every call.

    Returns
    -------
    X : Series of arrays, or DataFrame with the columns ``rr`` and ``respiration``
        The recordings, indexed by record.
    y : Series of str
        The groups.

    Examples
    --------
    >>> X, y = make_cohort(4, random_state=0)
    >>> y.tolist()
    ['trained', 'sedentary', 'trained', 'sedentary']
    """
    n_subjects = check_integer("n_subjects", n_subjects, 1)
    shortest, longest = _check_beats(n_beats)
    check_flag("respiration", respiration)
    generator = np.random.default_rng(draw_seed(random_state))

    index = pd.Index([f"simulated-{k + 1:03}" for k in range(n_subjects)], name="record")
    y = pd.Series(np.resize(list(_WHITE_SHARES), n_subjects), index=index, name="group")
    lengths = generator.integers(shortest, longest, n_subjects, endpoint=True)
    subjects = [_subject(n, group, generator) for n, group in zip(lengths, y, strict=True)]
    X = pd.DataFrame(subjects, index=index, columns=["rr", "respiration"])
    return (X if respiration else X["rr"]), y


def _check_beats(n_beats: int | tuple[int, int]) -> tuple[int, int]:
    ends = np.atleast_1d(np.array(n_beats, dtype=object)).tolist()
    if is_list(n_beats) and len(ends) != 2:
        raise ValueError(f"n_beats must be an integer or (shortest, longest), got {n_beats!r}.")
    shortest = check_integer("n_beats", ends[0], 2, MAX_SAMPLES)
    return shortest, check_integer("The upper end of n_beats", ends[-1], shortest, MAX_SAMPLES)


def _standardised(x: Floats) -> Floats:
    result: Floats = (x - x.mean()) / x.std(ddof=1)
    return result


def _noise(n: int, color: str, generator: np.random.Generator) -> Floats:
    x = generator.standard_normal(n)
    if color == "pink":
        spectrum = np.fft.rfft(x)
        spectrum[1:] /= np.sqrt(np.arange(1, len(spectrum)))
        x = np.fft.irfft(spectrum, n)
    elif color == "brown":
        x = x.cumsum()
    return _standardised(x)


def _subject(n: int, group: str, generator: np.random.Generator) -> tuple[Floats, Floats]:
    white = np.clip(generator.normal(_WHITE_SHARES[group], _WHITE_SHARE_SD), 0.02, 0.8)
    breaths_per_beat = generator.uniform(0.2, 0.3) + 0.02 * _noise(n, "pink", generator)
    breathing = np.sqrt(2) * np.sin(2 * np.pi * breaths_per_beat.cumsum())
    dynamics = (
        np.sqrt(1 - white - _BREATHING_SHARE) * _noise(n, "pink", generator)
        + np.sqrt(white) * _noise(n, "white", generator)
        + np.sqrt(_BREATHING_SHARE) * breathing
    )
    rr = generator.uniform(0.7, 1.0) + generator.uniform(0.03, 0.07) * _standardised(dynamics)
    return rr, breathing + 0.3 * _noise(n, "pink", generator)
