"""Explain the wait of a first run, to someone who is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from skmse._kernels.jit import before_compiling
from skmse._kernels.moments import describe_one

_NOTICE = "skmse: compiling for this computer, which takes some seconds. Later runs skip this."


@contextmanager
def notice_of_compiling(say: Callable[[str], None], has_workers: bool) -> Iterator[None]:
    """Say once, on a terminal, that a kernel is not in the cache."""
    is_due = sys.stderr is not None and sys.stderr.isatty()

    def notify() -> None:
        nonlocal is_due
        if is_due:
            is_due = False
            say(_NOTICE)

    before_compiling.append(notify)
    try:
        if is_due and has_workers:  # they compile out of sight, so try a kernel that all need
            describe_one(np.zeros(1))
        yield
    finally:
        before_compiling.remove(notify)
