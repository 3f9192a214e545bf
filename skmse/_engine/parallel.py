"""Calls through joblib, on whichever backend is active."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from skmse._checks import is_integer

_Result = TypeVar("_Result")


def check_n_jobs(n_jobs: Any) -> None:
    """Require what joblib takes."""
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or an integer other than 0, got {n_jobs!r}.")


def count_workers(n_jobs: int | None) -> int:
    """Return the number of workers that `run` will use."""
    # effective_n_jobs(None) is 1 even under Dask, where Parallel takes the whole cluster.
    return int(effective_n_jobs(Parallel(n_jobs, prefer="threads").n_jobs))


def run(
    function: Callable[..., _Result], arguments: Iterable[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[_Result]:
    """Yield ``function(*each)`` in order, as the results arrive. Threads are the default."""
    calls = (delayed(function)(*each) for each in arguments)
    try:
        parallel = Parallel(n_jobs, prefer="threads", batch_size=1, return_as="generator")
    except ValueError:  # the backend returns lists only, so it gets the work in waves
        with Parallel(n_jobs) as parallel:
            while wave := list(islice(calls, 4 * count_workers(n_jobs))):
                yield from parallel(wave)
    else:
        yield from parallel(calls)
