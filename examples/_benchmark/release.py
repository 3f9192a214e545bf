"""The installed skmse beside another copy, such as an earlier release. Each has its own process."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import skmse
from _benchmark.timing import Setting, ms, race, row, table

_WORKER = """
import pickle, sys, warnings
from sklearn.pipeline import make_pipeline, make_union
from skmse import *
from skmse.preprocessing import *
warnings.simplefilter("ignore")
while sys.stdin.buffer.peek(1):
    order = pickle.load(sys.stdin.buffer)
    if order:
        expression, X = order
    values = eval(expression)
    pickle.dump(values if order else None, sys.stdout.buffer)
    sys.stdout.flush()
"""
_FIRST_CALL = """
import numpy, skmse, warnings
warnings.simplefilter("ignore", skmse.ResolutionWarning)
beats = numpy.random.default_rng(0).normal(100, 6, 5000).round()
skmse.MultiscaleSampleEntropy().transform([beats])
"""
_REFINED = "coarse_graining='refined_composite'"


def copies(setting: Setting) -> list[Path]:
    """Return the folders that hold each copy of the package, ours first."""
    return [Path(skmse.__file__).parents[1], *filter(None, [setting.against])]


@contextmanager
def workers(folders: list[Path]) -> Iterator[list[subprocess.Popen]]:
    """Start a process on the copy of the package in each folder."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        yield [
            stack.enter_context(
                subprocess.Popen([sys.executable, "-c", _WORKER], cwd=copy, **pipes)
            )
            for copy in folders
        ]


def ask(worker: subprocess.Popen, order: tuple[str, Any] | None = None) -> Any:
    """Have a worker evaluate an expression of X and send the values, or do the same again."""
    pickle.dump(order, worker.stdin)
    worker.stdin.flush()
    return pickle.load(worker.stdout)


def _work(setting: Setting) -> dict[str, tuple[str, list[Any]]]:
    windows = setting.windows(300, 4000)
    pairs = [(x, x[::-1].copy()) for x in windows]
    day = [setting.day]
    return {
        "Windows, sample entropy": ("MultiscaleSampleEntropy(5)", windows),
        "Windows, dispersion": ("MultiscaleDispersionEntropy(5)", windows),
        "Windows, conditional": ("RefinedConditionalEntropy(5)", windows),
        "Windows, shuffled SDiff_q": ("SDiffQAttributes(5)", windows),
        "Windows, CrossMSE": ("CrossMSE(5)", pairs),
        "Windows, refined composite": (f"MultiscaleSampleEntropy(5, {_REFINED})", windows),
        "A day, shuffled SDiff_q": ("SDiffQAttributes()", day),
        "A day, refined composite": (f"MultiscaleSampleEntropy({_REFINED})", day),
        "A day, sample entropy": ("MultiscaleSampleEntropy()", day),
        "20,000 beats, sample entropy": ("MultiscaleSampleEntropy()", [setting.day[:20_000]]),
        "1,200 beats, sample entropy": ("MultiscaleSampleEntropy()", setting.windows(1200, 200)),
    }


def throughput(setting: Setting) -> None:
    """Time 300-beat windows at 5 scales, and longer series at 20. The values must agree."""
    table("Each recording", "Work", "skmse", "The other copy", "Gain")
    with workers(copies(setting)) as each:
        for title, (transformer, X) in _work(setting).items():
            values, *others = (ask(worker, (f"{transformer}.transform(X)", X)) for worker in each)
            for other in others:
                np.testing.assert_allclose(other, values, 1e-9, 1e-9)
            rivals = {str(k): partial(ask, worker) for k, worker in enumerate(each)}
            ours, *before = race(rivals, 3 * setting.rounds)[0].values()
            compared = [ms(before[0] / len(X)), f"{before[0] / ours:.2f}x"] if before else ["", ""]
            row(title, ms(ours / len(X)), *compared)


def start_up(setting: Setting) -> None:
    """Time a new interpreter's import and first call on 5,000 beats, without and with the cache."""
    times: dict[Path, list[list[float]]] = {copy: [] for copy in copies(setting)}
    for copy in list(times) * setting.rounds:
        with tempfile.TemporaryDirectory() as cache:
            times[copy].append([])
            for _ in range(2):
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                started = time.perf_counter()
                subprocess.run(
                    [sys.executable, "-c", _FIRST_CALL], cwd=copy, env=environment, check=True
                )
                times[copy][-1].append(time.perf_counter() - started)
    table("Start-up", "Copy", "The first call ever", "Again, with the cache")
    for name, each in zip(["skmse", "The other"], times.values(), strict=False):
        row(name, *(f"{seconds:.2f} s" for seconds in np.median(each, axis=0)))
