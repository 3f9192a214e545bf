"""The four papers' measures, beside other libraries."""

from collections.abc import Callable
from functools import partial

import antropy
import EntropyHub
import neurokit2
import numpy as np

import skmse
from _benchmark.timing import (
    Setting,
    Work,
    by_scale,
    check_agreement,
    ms,
    peak_megabytes,
    quietly,
    race,
    row,
    table,
)
from skmse.datasets import make_noise

MSE = skmse.MultiscaleSampleEntropy
LONGEST_FOR_ENTROPYHUB = 1200


def peers_mse(x: np.ndarray, m: int) -> dict[str, Work]:
    """Return each peer's way to the same 20 values."""
    r = float(0.15 * x.std(ddof=1))
    one_scale = {
        "antropy": lambda y: antropy.sample_entropy(y, order=m, tolerance=r),
        "NeuroKit2": lambda y: neurokit2.entropy_sample(y, dimension=m, tolerance=r)[0],
    }
    if m == 1:
        del one_scale["antropy"]  # refuses m=1 on long series
    if len(x) <= LONGEST_FOR_ENTROPYHUB:
        one_scale["EntropyHub"] = lambda y: EntropyHub.SampEn(y, m=m, r=r)[0][m]
    return {name: partial(by_scale, function, x) for name, function in one_scale.items()}


def sample_entropy(setting: Setting) -> None:
    """Race 20-scale MSE against the peers, and against only sorting each scale."""
    sources, _, shrink, rounds, _ = setting
    peers = ["antropy", "NeuroKit2", "EntropyHub"]
    table("Sample entropy", "Work", "Series", "skmse", *peers, "Gain", "To sorting", "Peak")
    for n, m, batch in [
        (1200, 2, 200),
        (20_000, 2, 1),
        (100_000, 2, 1),
        (20_000, 1, 1),
        (20_000, 3, 1),
    ]:
        n = max(n // shrink, 600)
        for name, source in sources.items():
            if len(source) < n:
                continue
            X = [
                source[start : start + n]
                for start in np.linspace(0, len(source) - n, batch, dtype=int)
            ]
            if name in ("white", "pink", "brown"):
                X = [make_noise(n, name, random_state=seed) for seed in range(batch)]
            # The peers take one series at a time, so a few of a batch give their time.
            few = [peers_mse(x, m) for x in X[:: max(1, batch // 5)]]
            rivals: dict[str, Work] = {
                "skmse": partial(MSE(m=m).transform, X),
                "floor": lambda X=X: [by_scale(np.argsort, x) for x in X],
                **{peer: lambda p=peer, few=few: [each[p]() for each in few] for peer in few[0]},
            }
            times, results = race(rivals, rounds)
            for peer in few[0]:
                check_agreement(peer, results["skmse"][0], results[peer][0])
            ours, theirs = times["skmse"] / batch, {peer: times[peer] / len(few) for peer in few[0]}
            row(
                f"m={m}, {n:,}" + (f", batch of {batch}" if batch > 1 else ""),
                name,
                ms(ours),
                *[ms(theirs[peer]) if peer in theirs else "" for peer in peers],
                f"{min(theirs.values()) / ours:.0f}x",
                f"{times['skmse'] / times['floor']:.1f}x",
                f"{peak_megabytes(rivals['skmse']):.1f} MB",
            )


def other_measures(setting: Setting) -> None:
    """Race the other transformers against a peer, or against our own MSE."""
    sources, _, shrink, rounds, _ = setting
    table("Other measures", "Work", "Series", "skmse", "Against", "Its time", "Ratio")
    for name, source in sources.items():
        x = source[: 20_000 // shrink]
        u, v = source[:1200], make_noise(1200, "pink", random_state=1)
        z = [(each - each.mean()) / each.std(ddof=1) for each in (u, v)]
        hub_cross = EntropyHub.MSobject("XSampEn", m=2, r=0.15)
        hub_conditional = EntropyHub.MSobject("CondEn", m=3, c=6)
        hub_dispersion = partial(EntropyHub.DispEn, m=2, c=6, Typex="ncdf")
        # EntropyHub takes the SD with ddof=0, which moves the odd sample across a class edge.
        dispersion = skmse.dispersion_entropy(source)
        check_agreement("EntropyHub", dispersion, hub_dispersion(source)[0], atol=1e-3)
        contests = {
            f"Dispersion, {len(x):,}": {
                "skmse": partial(skmse.MultiscaleDispersionEntropy().transform, [x]),
                "EntropyHub": partial(by_scale, hub_dispersion, x),
                "NeuroKit2": partial(
                    by_scale, partial(neurokit2.entropy_dispersion, dimension=2), x
                ),
            },
            "CrossMSE, 1,200": {
                "skmse": partial(skmse.CrossMSE().transform, [(u, v)]),
                "EntropyHub": partial(quietly, EntropyHub.XMSEn, *z, hub_cross, Scales=20),
            },
            f"Conditional, {len(x[:5000]):,}": {
                "skmse": partial(skmse.RefinedConditionalEntropy().transform, [x[:5000]]),
                "EntropyHub": partial(
                    quietly, EntropyHub.rMSEn, x[:5000], hub_conditional, Scales=12
                ),
            },
        }
        for work, rivals in contests.items():
            times = race(rivals, 3 * rounds)[0]
            ours, peer = times.pop("skmse"), min(times, key=times.__getitem__)
            row(work, name, ms(ours), peer, ms(times[peer]), f"{times[peer] / ours:.1f}x faster")
        variants = {
            "MSE": MSE(),
            "SDiff_q, shuffled": skmse.SDiffQAttributes(),
            "SDiff_q, expected": skmse.SDiffQAttributes(surrogates="expected"),
            "Refined composite": MSE(coarse_graining="refined_composite"),
        }
        times = race({k: partial(t.transform, [x]) for k, t in variants.items()}, 3 * rounds)[0]
        own = times.pop("MSE")
        for work, seconds in times.items():
            row(
                f"{work}, {len(x):,}",
                name,
                ms(seconds),
                "our MSE",
                ms(own),
                f"{seconds / own:.1f}x the time",
            )


def one_call(setting: Setting) -> None:
    """Race one call on a short series of beats, with all its checks and warnings."""
    table(
        "One call of sample_entropy", "Beats", "Settings", "skmse", "antropy", "Its time over ours"
    )
    for n in (100, 300):
        X = setting.windows(n, 50)
        holed = [np.where(np.arange(n) == n // 2, np.nan, x) for x in X]
        contests = {
            "defaults": (X, {}, {}),
            "rounded to ms": ([x.round(3) for x in X], {}, {}),
            "m=1": (X, {"m": 1}, {"order": 1}),
            "m=3": (X, {"m": 3}, {"order": 3}),
            "absolute": (X, {"r": 0.02, "tolerance": "absolute"}, {"tolerance": 0.02}),
            "one hole": (holed, {"nan_policy": "skip"}, {}),
        }
        for name, (series, our_options, their_options) in contests.items():
            rivals = {
                "ours": partial(_each, skmse.sample_entropy, series, {"r": 0.2} | our_options),
                "theirs": partial(_each, antropy.sample_entropy, X, their_options),
            }
            ours, theirs = race(rivals, 3 * setting.rounds)[0].values()
            row(str(n), name, ms(ours / len(X)), ms(theirs / len(X)), f"{theirs / ours:.2f}x")


def _each(function: Callable[..., float], X: list[np.ndarray], options: dict) -> list[float]:
    return [function(x, **options) for x in X]
