"""Races, and their tables."""

import contextlib
import io
import time
import tracemalloc
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

SCALES = range(1, 21)
TURN = 0.1  # in seconds
Work = Callable[[], Any]


class Setting(NamedTuple):
    """What to measure on, and how thoroughly."""

    sources: dict[str, np.ndarray]
    holter: list[np.ndarray]
    """Recordings of 20,000 beats at 128 Hz, in seconds: real if given, and else simulated."""
    shrink: int
    rounds: int
    against: Path | None

    @property
    def day(self) -> np.ndarray:
        """A day of RR intervals in seconds: real if given, and else simulated."""
        simulated = np.round(128 * (0.8 + 0.06 * self.sources["pink"])) / 128
        return self.sources.get("full-day/nsr001", simulated)[: 100_000 // self.shrink]

    def windows(self, n_beats: int, count: int) -> list[np.ndarray]:
        """Return about so many windows, from all along the recordings."""
        every = [
            x[k : k + n_beats] for x in self.holter for k in range(0, len(x) - n_beats + 1, n_beats)
        ]
        chosen = np.linspace(0, len(every) - 1, min(max(count // self.shrink, 2), len(every)))
        return [every[k].copy() for k in chosen.astype(int)]


def race(rivals: dict[str, Work], rounds: int) -> tuple[dict[str, float], dict[str, Any]]:
    """Return each rival's median time and its result. Quick ones repeat within their turn."""
    times = {name: [] for name in rivals}
    results = {}
    for _ in range(rounds):
        for name, work in rivals.items():
            spent = 0.0
            while spent < TURN:
                started = time.perf_counter()
                results[name] = work()
                times[name].append(time.perf_counter() - started)
                spent += times[name][-1]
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
    return f"{1000 * seconds:,.{3 if seconds < 0.001 else 1 if seconds < 0.1 else 0}f} ms"


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call one of EntropyHub's functions, which print dots."""
    with contextlib.redirect_stdout(io.StringIO()):
        return function(*arguments, **options)


def by_scale(function: Callable[[np.ndarray], Any], x: np.ndarray) -> list[Any]:
    """Apply a function to NumPy's block means at each scale."""
    return [function(x[: len(x) // t * t].reshape(-1, t).mean(axis=1)) for t in SCALES]


def check_agreement(
    name: str, ours: np.ndarray, theirs: Sequence[float], atol: float = 1e-9
) -> None:
    """Stop unless a peer has our values, and no finite value where ours is undefined."""
    finite = np.where(np.isfinite(theirs), theirs, np.nan)
    np.testing.assert_allclose(ours, finite, rtol=0, atol=atol, err_msg=f"{name} disagrees")
