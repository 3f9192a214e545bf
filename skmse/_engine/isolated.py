"""Run a function on each of many files, in processes or on a cluster, and outlive a lost worker."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, TypeVar

from skmse._engine.parallel import Workers
from skmse._extras import import_extra

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WAITING_PER_WORKER = 4
_FEWEST_WORKERS = 8  # a cluster may still be starting


def in_processes(
    work: Callable[[_Item], _Result], items: Sequence[_Item], n_jobs: int | None
) -> Generator[_Result | None, None, None]:
    """Yield each result in order, or None for an item that kills its worker even when alone."""
    n_done = 0
    while n_done < len(items):
        try:
            for result in _run(work, items[n_done:], n_jobs, len(items) > 1):
                n_done += 1
                yield result
        except BrokenExecutor:
            # Any of the items in hand may be at fault, or none, so the next is tried by itself.
            try:
                (result,) = _run(work, items[n_done : n_done + 1], n_jobs, True)
            except BrokenExecutor:
                yield None
            else:
                yield result
            n_done += 1


def on_cluster(
    work: Callable[[_Item], _Result], items: Sequence[_Item], scheduler: str
) -> Generator[_Result | None, None, None]:
    """Do as `in_processes`, through a Dask scheduler. Only a few results wait at a time."""
    distributed = import_extra("distributed", "dask")

    def result_of(future: Any) -> Any:
        try:
            return future.result()
        except distributed.KilledWorker:
            return None
        except distributed.CancelledError:
            raise OSError(f"The connection to the scheduler at {scheduler} was lost.") from None

    with distributed.Client(scheduler, timeout=10, set_as_default=False) as client:
        n_workers = max(sum(client.nthreads().values()), _FEWEST_WORKERS)
        waiting: deque[Any] = deque()
        for item in items:
            waiting.append(client.submit(work, item, pure=False))
            if len(waiting) >= _WAITING_PER_WORKER * n_workers:
                yield result_of(waiting.popleft())
        while waiting:
            yield result_of(waiting.popleft())


def _run(
    work: Callable[[_Item], _Result], items: Sequence[_Item], n_jobs: int | None, repays: bool
) -> Generator[_Result, None, None]:
    # Reading holds the GIL, so the workers are processes.
    workers = Workers(n_jobs, holds_gil=True, repays_processes=repays)
    yield from workers.run(work, ((item,) for item in items))
