"""Time skmse beside antropy, NeuroKit2 and EntropyHub, and check that the values agree.

Needs the ``bench`` extra. Rivals take turns and each one's median time counts, so that a
change in the machine's speed falls on all of them. Everything is warm and on one thread
unless its row says otherwise.
"""

import argparse
import contextlib
import io
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import antropy
import EntropyHub
import neurokit2
import numba
import numpy as np

import skmse
from skmse.datasets import make_cohort, make_noise

MSE = skmse.MultiscaleSampleEntropy
SCALES = range(1, 21)
REAL = ["full-day/nsr001", "full-day/chf201", "holter/af/ltaf01", "mouse/Mouse_26"]
LONGEST_FOR_ENTROPYHUB = 1200

Work = Callable[[], Any]


def race(rivals: dict[str, Work], rounds: int) -> tuple[dict[str, float], dict[str, Any]]:
    """Return each rival's median time and its result. Quick ones repeat within their turn."""
    times, results = {name: [] for name in rivals}, {}
    for _ in range(rounds):
        for name, work in rivals.items():
            turn_ends = time.perf_counter() + 0.1
            while (started := time.perf_counter()) < turn_ends:
                results[name] = work()
                times[name].append(time.perf_counter() - started)
    return {name: float(np.median(each)) for name, each in times.items()}, results


def peak_megabytes(work: Work) -> float:
    """Return the most memory that `work` holds at once, NumPy's and numba's included."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(*cells: str) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(cells) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    """Begin a Markdown table."""
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def ms(seconds: float) -> str:
    """Format a time in milliseconds."""
    return f"{1000 * seconds:,.{2 if seconds < 0.01 else 0}f} ms"


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call one of EntropyHub's functions, which print dots."""
    with contextlib.redirect_stdout(io.StringIO()):
        return function(*arguments, **options)


def by_scale(function: Callable[[np.ndarray], Any], x: np.ndarray) -> list[Any]:
    """Apply a function to NumPy's block means at each scale."""
    return [function(x[: len(x) // t * t].reshape(-1, t).mean(axis=1)) for t in SCALES]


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


def check_agreement(
    name: str, ours: np.ndarray, theirs: Sequence[float], atol: float = 1e-9
) -> None:
    """Stop unless a peer has our values, and no finite value where ours is undefined."""
    finite = np.where(np.isfinite(theirs), theirs, np.nan)
    np.testing.assert_allclose(ours, finite, rtol=0, atol=atol, err_msg=f"{name} disagrees")


def sample_entropy(sources: dict[str, np.ndarray], shrink: int, rounds: int) -> None:
    """Race 20-scale MSE against the peers and the floor."""
    peers = ["antropy", "NeuroKit2", "EntropyHub"]
    table("Sample entropy", "Work", "Series", "skmse", *peers, "Gain", "To floor", "Peak")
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


def growth(sources: dict[str, np.ndarray], shrink: int, rounds: int) -> None:
    """Time a series ten times as long."""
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
    for name, make in makers.items():
        rivals = {f"{k}": partial(MSE().transform, [make(k * n)]) for k in (1, 10)}
        short, long = race(rivals, 3 * rounds)[0].values()
        peak = peak_megabytes(rivals["10"])
        row(name, ms(short), ms(long), f"{long / short:.1f}x", f"{peak:.0f} MB")


def other_measures(sources: dict[str, np.ndarray], shrink: int, rounds: int) -> None:
    """Race the other transformers against a peer, or against our own MSE."""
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


def two_threads(sources: dict[str, np.ndarray], shrink: int, rounds: int) -> None:
    """Time ``n_jobs=2``, beside what two threads gain on this machine at best."""
    table("Two threads", "Work", "One", "Two", "Gain")
    cohort = make_cohort(60, n_beats=(10_000 // shrink, 100_000 // shrink), random_state=0)[0]
    long = [make_noise(1_000_000 // shrink, "pink", random_state=0)]
    blocks = [make_noise(50_000, random_state=0)] * (1600 // shrink)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:

        def sort_all(pool: ThreadPoolExecutor) -> None:
            list(pool.map(lambda half: [x.argsort()[0] for x in half], [blocks[::2], blocks[1::2]]))

        contests = {
            f"{len(cohort)} unequal records": [
                partial(MSE(n_jobs=k).transform, cohort) for k in (1, 2)
            ],
            f"One record of {len(long[0]):,}": [
                partial(MSE(n_jobs=k).transform, long) for k in (1, 2)
            ],
            "The machine: NumPy's argsort": [partial(sort_all, pool) for pool in (one, two)],
        }
        rivals = {f"{work} {k}": pair[k] for work, pair in contests.items() for k in (0, 1)}
        times = race(rivals, 3 * rounds)[0]
    for work in contests:
        alone, together = times[f"{work} 0"], times[f"{work} 1"]
        row(work, ms(alone), ms(together), f"{alone / together:.2f}x")


def start_up(sources: dict[str, np.ndarray], shrink: int, rounds: int) -> None:
    """Time fresh interpreters, without and with numba's cache."""
    scripts = {
        "ours": "import numpy, skmse\n"
        f"x = numpy.random.default_rng(0).normal(size={100_000 // shrink})\n"
        "skmse.MultiscaleSampleEntropy().transform([x])",
        "baseline": "import numba, sklearn.base\n@numba.njit(cache=True)\ndef f(): return 1\nf()",
    }
    with tempfile.TemporaryDirectory() as folder:
        environment, rivals = {**os.environ, "NUMBA_CACHE_DIR": folder}, {}
        for name, script in scripts.items():
            path = Path(folder, f"{name}.py")
            path.write_text(script)
            rivals[name] = partial(
                subprocess.run, [sys.executable, path], env=environment, check=True
            )
        cold, warm = race(rivals, 1)[0], race(rivals, rounds)[0]
    table("Start-up", "A new interpreter that", "Time")
    row("imports skmse and calls MSE for the first time ever", f"{cold['ours']:.1f} s")
    row("does so again, with the cache", f"{warm['ours']:.2f} s")
    row("imports scikit-learn and numba and calls one cached function", f"{warm['baseline']:.2f} s")


def main() -> None:
    """Run the chosen parts."""
    parts = {f.__name__: f for f in (sample_entropy, growth, other_measures, two_threads, start_up)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help=f"a folder with {', '.join(REAL)} (.txt.gz)")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--rounds", type=int, default=3, help="turns for each rival")
    parser.add_argument("--shrink", type=int, default=1, help="divide the lengths, for a trial")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")

    sources = {c: make_noise(100_000, c, random_state=0) for c in ("white", "pink", "brown")}
    if arguments.data:
        sources |= {name: np.loadtxt(arguments.data / f"{name}.txt.gz") for name in REAL}
    packages = ["skmse", "numpy", "numba", "scikit-learn", "antropy", "neurokit2", "EntropyHub"]
    print(", ".join(f"{name} {version(name)}" for name in packages))
    cpu = numba.config.CPU_NAME or platform.machine()
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {cpu}")
    MSE().transform([sources["pink"]])
    for peer in peers_mse(sources["pink"][:600], 2).values():
        peer()
    for name in arguments.only:
        parts[name](sources, arguments.shrink, arguments.rounds)


if __name__ == "__main__":
    main()
