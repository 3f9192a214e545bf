"""How skmse's own time grows: with length, holes, cleaning and threads."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np
from sklearn.pipeline import make_pipeline

import skmse
from _benchmark.release import ask, copies, workers
from _benchmark.timing import Setting, ms, peak_megabytes, race, row, table
from skmse.datasets import make_noise
from skmse.preprocessing import Dequantizer, EctopicFilter

MSE = skmse.MultiscaleSampleEntropy


def growth(setting: Setting) -> None:
    """Time a series ten times as long."""
    sources, _, shrink, rounds, _ = setting
    n = 100_000 // shrink
    table("Ten times the length", "Series", f"{n:,}", f"{10 * n:,}", "Ratio", "Peak")
    makers = {
        **{c: partial(make_noise, color=c, random_state=0) for c in ("white", "pink", "brown")},
        "flat": np.ones,
        "five values": lambda n: np.random.default_rng(0).integers(0, 5, n).astype(float),
        "pink with gaps": lambda n: (
            make_noise(n, "pink", random_state=0)
            + 300 * (np.random.default_rng(0).random(n) < 0.001)
        ),
        **{f"{k}, repeated": partial(np.resize, x) for k, x in sources.items() if "day" in k},
    }
    makers["pink, m=3"] = makers["pink"]
    for name, make in makers.items():
        rivals = {
            f"{k}": partial(MSE(m=2 + ("m=3" in name)).transform, [make(k * n)]) for k in (1, 10)
        }
        short, long = race(rivals, 3 * rounds)[0].values()
        peak = peak_megabytes(rivals["10"])
        row(name, ms(short), ms(long), f"{long / short:.1f}x", f"{peak:.0f} MB")


def two_threads(setting: Setting) -> None:
    """Time ``n_jobs=2``, beside two processes that have their halves already."""
    lengths = np.linspace(15_000, 45_000, 60).astype(int) // setting.shrink
    records = [np.resize(x, n) for x, n in zip(cycle(setting.holter), lengths, strict=False)]
    contests = {
        "60 records of 15,000 to 45,000 beats": (20, records),
        "4,000 windows of 300 beats": (5, setting.windows(300, 4000)),
    }
    table("Two threads", "Work", "One thread", "Gain of two", "Gain of two processes")
    with workers([copies(setting)[0]] * 2) as halves, ThreadPoolExecutor(2) as pool:
        for name, (scales, X) in contests.items():
            for k, worker in enumerate(halves):
                ask(worker, (f"MultiscaleSampleEntropy({scales}).transform(X)", X[k::2]))
            rivals = {
                "one": partial(MSE(scales).transform, X),
                "threads": partial(MSE(scales, n_jobs=2).transform, X),
                "processes": lambda: list(pool.map(ask, halves)),
            }
            one, threads, processes = race(rivals, 5 * setting.rounds)[0].values()
            row(name, ms(one), f"{one / threads:.2f}x", f"{one / processes:.2f}x")


def cliffs(setting: Setting) -> None:
    """Time settings and recordings that could fall off the fast paths, beside their neighbours."""
    (x, *_) = setting.windows(1200, 2)
    X = setting.windows(128, 2000)
    whole_rates = [60 / np.round(60 / each).clip(1) for each in X]
    steps = make_pipeline(Dequantizer(), MSE(3))
    contests = {
        "fuzzy_entropy, n=4 against n=3": [partial(skmse.fuzzy_entropy, x, n=n) for n in (4, 3)],
        "Whole beats a minute against 128 Hz: sample entropy": [
            partial(MSE(3).transform, each) for each in (whole_rates, X)
        ],
        "The same, dequantised": [partial(steps.transform, each) for each in (whole_rates, X)],
    }
    table("Cliffs", "Work", "Ratio of the times")
    for name, works in contests.items():
        odd, usual = race(dict(zip("ab", works, strict=True)), 3 * setting.rounds)[0].values()
        row(name, f"{odd / usual:.2f}x")


def cleaning(setting: Setting) -> None:
    """Time holes and cleaning on a day, against plain sample entropy."""
    x = setting.day
    skipping = MSE(nan_policy="skip")
    holed = np.where(np.random.default_rng(0).random(len(x)) < 0.05, np.nan, x)
    steps = make_pipeline(EctopicFilter(fill="nan"), Dequantizer(), skipping)
    rivals = {
        "Plain": partial(MSE().transform, [x]),
        "5% holes, skipped": partial(skipping.transform, [holed]),
        "EctopicFilter, Dequantizer, holes skipped": partial(steps.transform, [x]),
    }
    table("Holes and cleaning", "Work", "Time", "To plain")
    times = race(rivals, 3 * setting.rounds)[0]
    for name, seconds in times.items():
        row(name, ms(seconds), f"{seconds / times['Plain']:.2f}x")
