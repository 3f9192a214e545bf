"""Long work in short slices, so that Ctrl-C stops it, on whichever thread it runs."""

from collections.abc import Iterator
from contextvars import ContextVar
from threading import Event

from skmse._arrays import Ints

stop_signal: ContextVar[Event | None] = ContextVar("stop_signal", default=None)
"""Set in a worker thread, which no Ctrl-C reaches."""


def slices(n: int, size: int) -> Iterator[slice]:
    """Cut ``range(n)`` into slices of `size`, or of one if that is more."""
    size = max(size, 1)
    stop = stop_signal.get()
    for start in range(0, n, size):
        if stop is not None and stop.is_set():
            raise KeyboardInterrupt
        yield slice(start, min(start + size, n))


def runs(bounds: Ints, size: int) -> Iterator[slice]:
    """Cut series laid end to end into runs of at most `size` samples, or of one series."""
    start = 0
    for _ in slices(len(bounds), 1):
        if start == len(bounds) - 1:
            return
        end = max(int(bounds.searchsorted(bounds[start] + size, "right")) - 1, start + 1)
        yield slice(start, end)
        start = end
