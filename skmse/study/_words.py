"""Small pieces of running text."""

from collections.abc import Sequence
from typing import NamedTuple


class Sentence(NamedTuple):
    """One sentence of the methods."""

    text: str
    cited: tuple[str, ...] = ()
    """Keys of `REFERENCES`."""


def listed(items: Sequence[object]) -> str:
    """Join as in "a, b and c"."""
    texts = list(map(str, items))
    if len(texts) < 3:
        return " and ".join(texts)
    return f"{', '.join(texts[:-1])} and {texts[-1]}"


def counted(n: int, noun: str) -> str:
    """Write "1 recording" or "2 recordings"."""
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def span(low: float, high: float) -> str:
    """Write a range with a dash."""
    return f"{low:g}" if low == high else f"{low:g}\N{EN DASH}{high:g}"
