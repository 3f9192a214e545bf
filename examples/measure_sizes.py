"""Measure time and memory at and far above the usual sizes, on simulated noise. For Linux."""

import argparse
import ctypes
import multiprocessing
import resource
import time
import warnings

from sklearn.base import TransformerMixin

import skmse
from skmse.datasets import make_noise

SIZES = [(1, 1_000_000), (1, 10_000_000), (10_000, 300), (100_000, 300)]


def recordings(transformer: TransformerMixin, count: int, length: int) -> list:
    """Simulate series, or pairs of them."""
    X = [make_noise(length, "pink", random_state=seed) for seed in range(count)]
    return [(x, x[::-1].copy()) for x in X] if isinstance(transformer, skmse.CrossMSE) else X


def measure(transformer: TransformerMixin, X: list) -> None:
    """Print the time of one call, and how far it raised this process's peak memory."""
    before, started = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter()
    transformer.transform(X)
    seconds, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF)
    megabytes = (after.ru_maxrss - before.ru_maxrss) / 1000
    print(f" {seconds:.3g} s, {megabytes:,.0f} MB |", end="", flush=True)


def main() -> None:
    """Print a table with a row for each transformer and a column for each size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes, for a trial")
    shrink = parser.parse_args().shrink
    warnings.simplefilter("ignore")
    sizes = [(1, n // shrink) if k == 1 else (max(k // shrink, 1), n) for k, n in SIZES]
    print("| |", " | ".join(f"{k:,} of {n:,}" for k, n in sizes), "|")
    print("|" + " --- |" * (len(sizes) + 1), end="")
    for transformer in [
        skmse.MultiscaleSampleEntropy(),
        skmse.MultiscaleDispersionEntropy(),
        skmse.RefinedConditionalEntropy(),
        skmse.CrossMSE(),
        skmse.SDiffQAttributes(),
    ]:
        for length in (1000, 120_000):  # to compile the kernels
            transformer.transform(recordings(transformer, 1, length))
        print(f"\n| `{type(transformer).__name__}` |", end="", flush=True)
        for size in sizes:
            arguments = transformer, recordings(transformer, *size)
            # A forked process starts with a peak of its own, but would reuse our freed memory.
            if hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
                libc.malloc_trim(0)
            child = multiprocessing.get_context("fork").Process(target=measure, args=arguments)
            child.start()
            child.join()
    print()


if __name__ == "__main__":
    main()
