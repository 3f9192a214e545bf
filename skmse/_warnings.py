"""The package's warnings, and the helpers that word and raise them."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

SHOWN = 3
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class UndefinedEntropyWarning(UserWarning):
    """Some values could not be estimated and are NaN."""


class OutlierWarning(UserWarning):
    """A few extreme samples dominate a series, and so distort what is measured in it."""


class ResolutionWarning(UserWarning):
    """A series is sampled so coarsely that its entropy depends on the sampling step."""


class InputWarning(UserWarning):
    """The input or a parameter is valid, but probably not what was meant."""


class CleaningWarning(UserWarning):
    """A cleaning step changed much of a recording."""


def warn(message: str, category: type[Warning] = UserWarning, causes: Sequence[str] = ()) -> None:
    """Warn at the user's own line, however many library frames lie between.

    Where warnings are being collected, a message with several `causes` gives way to those.
    """
    collected = _collected.get()
    if collected is not None:
        collected.extend(causes or [message])
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and _is_library(frame):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the package's warnings in a list. Unlike Python's own way, this is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def first_few(items: Sequence[object], total: int | None = None) -> str:
    """List the first few items, and say how many more there are in all."""
    listed = ", ".join(map(str, items[:SHOWN]))
    n_more = (total or len(items)) - SHOWN
    return f"{listed} and {n_more:,} more" if n_more > 0 else listed


def _is_library(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package in ("skmse", "sklearn", "joblib")
