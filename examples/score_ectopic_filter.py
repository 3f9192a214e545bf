"""Score rules that find ectopic beats against the labels of PhysioNet's cardiologists.

The folder holds labelled/, with the beats of MIT-BIH records as CSV (sample, label; 360 Hz);
labelled-sv/, rhythms/ and fantasia/young/, with WFDB annotations; and breathing/, with recordings
of strongly breathing hearts. The rules were not fitted to rhythms/, of which the stretches without
fibrillation are scored.

An interval is bad if either beat is not N, L or R. The
error is the mean absolute difference of sample entropy at scales 1 to 10, holes skipped, from the
same with the labels' holes, where both are defined.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from skmse import MultiscaleSampleEntropy
from skmse.io import read_cohort, read_periods
from skmse.preprocessing import ArtifactCorrector, EctopicFilter

Rule = Callable[[list[np.ndarray]], list[np.ndarray]]


HALVES = {"all": slice(None), "even": slice(0, None, 2), "odd": slice(1, None, 2)}


def physionet(X: list[np.ndarray]) -> list[np.ndarray]:
    """Flag what lies 20% or more from the mean of its 40 neighbours."""
    windows = [pd.Series(x).rolling(41, center=True, min_periods=1) for x in X]
    means = [(w.sum() - x) / (w.count() - 1) for x, w in zip(X, windows, strict=True)]
    return [(abs(x - mean) > 0.2 * mean).to_numpy() for x, mean in zip(X, means, strict=True)]


RULES: dict[str, Rule] = {
    "ArtifactCorrector()": ArtifactCorrector().flag,
    "ArtifactCorrector(max_deviation=0.2)": ArtifactCorrector(max_deviation=0.2).flag,
    "20% from the mean of 40 neighbours": physionet,
    "EctopicFilter()": EctopicFilter().flag,
}


def entropies(X: list[np.ndarray], holes: list[np.ndarray]) -> np.ndarray:
    """Measure around the holes."""
    X = [np.where(hole, np.nan, x) for x, hole in zip(X, holes, strict=True)]
    return MultiscaleSampleEntropy(10, nan_policy="skip").transform(X)


def planted(rule: Rule, X: list[np.ndarray]) -> dict[str, float]:
    """Take out a beat, or put one in, every 100; return the share of each kind that is found."""
    rng, missed, extra = np.random.default_rng(0), [], []
    for x in X:
        times, places = np.append(0, x.cumsum()), np.arange(50, len(x) - 50, 100)
        shift, cuts = np.arange(len(places)), rng.uniform(0.2, 0.8, len(places))
        fewer = np.delete(times, places + 1)
        more = np.insert(times, places + 1, times[places] + cuts * x[places])
        in_fewer, in_more = rule([np.diff(fewer), np.diff(more)])
        missed += list(in_fewer[places - shift])
        extra += list(in_more[places + shift] & in_more[places + shift + 1])
    return {"missed": np.mean(missed), "extra": np.mean(extra)}


def labelled(folder: Path, **options: float) -> pd.DataFrame:
    """Read every interval, and the same with holes where the labels ask for them."""
    every, normal = (
        read_cohort(folder, beats=beats, times=True, **options) for beats in ("all", "normal")
    )
    return pd.DataFrame({"every": every["series"], "normal": normal["series"]})


def without_fibrillation(folder: Path) -> pd.DataFrame:
    """Take from each record its first two windows of 2,000 beats that hold no fibrillation."""
    beats = labelled(folder)
    fibrillation = read_periods(folder).query("period == 'AFIB'")
    rows = {}
    for record, (every, normal) in beats.iterrows():
        periods = fibrillation[fibrillation["record"] == record]
        seconds = (every.index - every.attrs["beginning"]).total_seconds()
        is_af = periods["start"].searchsorted(seconds) > periods["end"].searchsorted(seconds)
        starts = [k for k in range(0, len(every) - 2000, 2000) if not is_af[k : k + 2000].any()]
        for k in starts[:2]:
            rows[f"{record} from {k}"] = every.iloc[k : k + 2000], normal.iloc[k : k + 2000]
    return pd.DataFrame(rows.values(), list(rows), beats.columns)


def breathing(folder: Path) -> pd.Series:
    """Read the recordings of strongly breathing hearts, which come in two layouts."""
    intervals = read_cohort(folder / "breathing", pattern="*.rea.gz")
    beat_times = read_cohort(folder / "breathing", 0, pattern="*.txt.gz", fs=1)
    return pd.concat([intervals, beat_times])["series"]


def against_labels(rule: Rule, beats: pd.DataFrame) -> dict[str, float]:
    """Score a rule over all the intervals of some labelled records."""
    X = [x.to_numpy() for x in beats["every"]]
    bad = [x.isna().to_numpy() for x in beats["normal"]]
    flags = rule(X)
    truth = np.concatenate(bad)
    found = np.concatenate(flags)
    return {
        "sensitivity": found[truth].mean(),
        "specificity": 1 - found[~truth].mean(),
        "error": np.nanmean(np.abs(entropies(X, flags) - entropies(X, bad))),
    }


def score(folder: Path) -> pd.DataFrame:
    """Return a row for each rule."""
    beats = labelled(folder / "labelled", fs=360)
    young = labelled(folder / "fantasia/young")
    X = [x.to_numpy() for x in young["every"]]
    athletes = list(breathing(folder))
    rows = {}
    for name, rule in RULES.items():
        false = [flags[x.notna()].mean() for flags, x in zip(rule(X), young["normal"], strict=True)]
        shares = {"young": np.mean(false), "breathing": max(map(np.mean, rule(athletes)))}
        rows[name] = against_labels(rule, beats) | shares | planted(rule, X)
    return pd.DataFrame(rows).T


def score_other_databases(folder: Path) -> pd.DataFrame:
    """Return a row for EctopicFilter on each half of each database."""
    databases = {
        "labelled": labelled(folder / "labelled", fs=360),
        "labelled-sv": labelled(folder / "labelled-sv"),
        "rhythms": without_fibrillation(folder / "rhythms"),
    }
    rows = {
        (name, part): against_labels(EctopicFilter().flag, beats.iloc[records])
        for name, beats in databases.items()
        for part, records in HALVES.items()
    }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore")  # the poorer rules leave outliers
    print(score(folder).round(4).to_string())
    print(score_other_databases(folder).round(4).to_string())
