"""make_cohort and make_rhythms."""

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse._checks import Seed, check_flag, check_integer, draw_seed, is_list
from skmse._limits import MAX_SAMPLES
from skmse.datasets import _hearts
from skmse.datasets._noise import noise, standardised

# The mean share of a subject's variance that is uncorrelated from beat to beat, and its
# SD between subjects. The groups lie two SDs apart, so the best possible AUC is 0.92.
_WHITE_SHARES = {"trained": 0.25, "sedentary": 0.41}
_WHITE_SHARE_SD = 0.08
_BREATHING_SHARE = 0.1

_REALISTIC_BREATHING = {"trained": 0.16, "sedentary": 0.07}
_ECTOPIC_SHARE = 0.002
_RECORDER_RATE = 250


def make_cohort(
    n_subjects: int = 60,
    *,
    n_beats: int | tuple[int, int] = (4000, 6000),
    respiration: bool = False,
    realistic: bool = False,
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
    realistic : bool, default=False
        Simulate hearts like those of young people at rest, with a few ectopic beats, as a recorder
        at 250 Hz sees them. The trained then breathe more deeply into their rhythm. The default
        series are as irregular as atrial fibrillation.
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
    simulate = _realistic_subject if check_flag("realistic", realistic) else _subject
    generator = np.random.default_rng(draw_seed(random_state))

    y = _by_turns(list(_WHITE_SHARES), n_subjects)
    lengths = generator.integers(shortest, longest, n_subjects, endpoint=True)
    subjects = [simulate(n, group, generator) for n, group in zip(lengths, y, strict=True)]
    X = pd.DataFrame(subjects, index=y.index, columns=["rr", "respiration"])
    return (X if respiration else X["rr"]), y


def make_rhythms(
    n_subjects: int = 90, *, n_beats: int | tuple[int, int] = 128, random_state: Seed = None
) -> tuple[pd.Series, pd.Series]:
    """Simulate RR intervals, in seconds, in sinus rhythm, frequent ectopy and atrial fibrillation.

    Ectopy and fibrillation both vary much from beat to beat, but ectopy repeats its patterns. The
    mean, SD, RMSSD and sample entropy of each rhythm are like those of real Holter windows.

    Parameters
    ----------
    n_subjects : int, default=90
        The subjects take the rhythms "sinus", "ectopy" and "af" by turns.
    n_beats : int or (int, int), default=128
        The length of each series, or the range from which it is drawn.
    random_state : int, Generator, RandomState or None, default=None
        An integer gives the same series in every call.

    Returns
    -------
    X : Series of arrays
        The recordings, indexed by record.
    y : Series of str
        Their rhythms.

    Examples
    --------
    >>> X, y = make_rhythms(3, random_state=0)
    >>> y.tolist(), len(X.iloc[0])
    (['sinus', 'ectopy', 'af'], 128)
    """
    y = _by_turns(["sinus", "ectopy", "af"], check_integer("n_subjects", n_subjects, 1))
    shortest, longest = _check_beats(n_beats)
    generator = np.random.default_rng(draw_seed(random_state))
    lengths = generator.integers(shortest, longest, len(y), endpoint=True)
    series = [_rhythm(n, rhythm, generator) for n, rhythm in zip(lengths, y, strict=True)]
    return pd.Series(series, y.index, object, "rr"), y


def _by_turns(groups: list[str], n_subjects: int) -> pd.Series:
    index = pd.Index([f"simulated-{k + 1:03}" for k in range(n_subjects)], name="record")
    return pd.Series(np.resize(groups, n_subjects), index=index, name="group")


def _check_beats(n_beats: int | tuple[int, int]) -> tuple[int, int]:
    ends = np.atleast_1d(np.array(n_beats, dtype=object)).tolist()
    if is_list(n_beats) and len(ends) != 2:
        raise ValueError(f"n_beats must be an integer or (shortest, longest), got {n_beats!r}.")
    shortest = check_integer("n_beats", ends[0], 2, MAX_SAMPLES)
    return shortest, check_integer("The upper end of n_beats", ends[-1], shortest, MAX_SAMPLES)


def _subject(n: int, group: str, generator: np.random.Generator) -> tuple[Floats, Floats]:
    white = np.clip(generator.normal(_WHITE_SHARES[group], _WHITE_SHARE_SD), 0.02, 0.8)
    breaths_per_beat = generator.uniform(0.2, 0.3) + 0.02 * noise(n, "pink", generator)
    breathing = np.sqrt(2) * np.sin(2 * np.pi * breaths_per_beat.cumsum())
    dynamics = (
        np.sqrt(1 - white - _BREATHING_SHARE) * noise(n, "pink", generator)
        + np.sqrt(white) * noise(n, "white", generator)
        + np.sqrt(_BREATHING_SHARE) * breathing
    )
    rr = generator.uniform(0.7, 1.0) + generator.uniform(0.03, 0.07) * standardised(dynamics)
    return rr, breathing + 0.3 * noise(n, "pink", generator)


def _realistic_subject(n: int, group: str, generator: np.random.Generator) -> tuple[Floats, Floats]:
    breathing_share = min(_REALISTIC_BREATHING[group] * np.exp(generator.normal(0, 0.4)), 0.5)
    mix = _hearts.Mix(breathing_share, generator.uniform(0.08, 0.2), white=0.004)
    variation, breathing = _hearts.sinus_rhythm(n, mix, 0.3, generator)
    rr = generator.uniform(0.8, 1.15) * np.exp(generator.uniform(0.05, 0.1) * variation)
    rr = _hearts.with_single_ectopic_beats(rr, _ECTOPIC_SHARE, generator)
    samples = np.round(rr.cumsum() * _RECORDER_RATE)
    return np.diff(samples, prepend=0) / _RECORDER_RATE, breathing + 0.3 * noise(
        n, "pink", generator
    )


def _rhythm(n: int, rhythm: str, generator: np.random.Generator) -> Floats:
    if rhythm == "af":
        return _hearts.fibrillation(n, generator)
    # These are older hearts, in daily life.
    mix = _hearts.Mix(*generator.uniform([0.02, 0.05, 0], [0.2, 0.2, 0.04]))
    variation, _ = _hearts.sinus_rhythm(n, mix, 0.5, generator)
    size = 0.038 * np.exp(generator.normal(0, 0.5))
    sinus: Floats = 0.87 * np.exp(generator.normal(0, 0.15) + size * variation)
    return sinus if rhythm == "sinus" else _hearts.with_frequent_ectopy(sinus, generator)
