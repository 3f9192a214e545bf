"""The further measures, each beside its fastest peer."""

import math
from functools import partial

import antropy
import EntropyHub
import neurokit2
import numpy as np
from scipy.stats import zscore

import skmse
from _benchmark.timing import (
    Setting,
    Work,
    by_scale,
    ms,
    quietly,
    race,
    row,
    table,
)


def _contests(x: np.ndarray, y: np.ndarray) -> dict[str, tuple[object, str, Work]]:
    """Return our transformer, and the peer's way to its 20 scales of standardised series."""

    def of_both(function: partial) -> Work:
        return lambda: [
            quietly(function, np.c_[u, v])
            for u, v in zip(by_scale(np.array, x), by_scale(np.array, y), strict=True)
        ]

    def each_scale(function: object, **options: object) -> Work:
        return partial(by_scale, partial(function, **options), x)

    boxes = np.arange(4, 17), np.arange(16, 65)
    return {
        "Fuzzy": (
            skmse.MultiscaleFuzzyEntropy(),
            "NeuroKit2",
            each_scale(neurokit2.entropy_fuzzy, tolerance=0.15),
        ),
        "Approximate": (
            skmse.MultiscaleApproximateEntropy(),
            "antropy",
            each_scale(antropy.app_entropy, tolerance=0.15),
        ),
        "Permutation": (
            skmse.MultiscalePermutationEntropy(),
            "antropy",
            each_scale(antropy.perm_entropy),
        ),
        "Distribution": (
            skmse.MultiscaleDistributionEntropy(),
            "NeuroKit2",
            each_scale(neurokit2.entropy_distribution, dimension=2, bins=512),
        ),
        "Multivariate sample": (
            skmse.MultivariateSampleEntropy(),
            "EntropyHub",
            of_both(partial(EntropyHub.MvSampEn, r=0.15)),
        ),
        "Multivariate dispersion": (
            skmse.MultivariateDispersionEntropy(),
            "EntropyHub",
            of_both(partial(EntropyHub.MvDispEn, c=6, Methodx="v2")),
        ),
        "DFA": (
            skmse.DFAFeatures(),
            "NeuroKit2",
            lambda: [neurokit2.fractal_dfa(x, scale=n, overlap=False) for n in boxes],
        ),
    }


def further_measures(setting: Setting) -> None:
    """Race each on standardised beats. docs/agreement.md says where a peer's work differs."""
    np.math = math  # EntropyHub still uses this alias
    table("Further measures", "Measure", "Samples", "skmse", "Peer", "Its time", "Gain")
    for n in dict.fromkeys(max(n // setting.shrink, 300) for n in (1200, 20_000)):
        x, y = (zscore(beats[:n], ddof=1) for beats in setting.holter[-2:])
        for name, (transformer, peer, theirs) in _contests(x, y).items():
            ours = partial(transformer.transform, [(x, y) if "Multivariate" in name else x])
            ours()
            # A slow peer takes minutes on the long series, so it gets one turn.
            rounds = setting.rounds if n < 2000 or peer == "antropy" else 1
            a, b = race({"ours": ours, "theirs": theirs}, rounds)[0].values()
            row(name, f"{n:,}", ms(a), peer, ms(b), f"{b / a:,.1f}x")
    fuzzy = partial(skmse.MultiscaleFuzzyEntropy().transform, [setting.day])
    row("Fuzzy", f"{len(setting.day):,}", ms(race({"": fuzzy}, setting.rounds)[0][""]), "", "", "")
