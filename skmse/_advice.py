"""Messages that carry their cause and the arguments that settle it, for each front end to word."""

from collections.abc import Callable
from functools import lru_cache
from string import Formatter
from typing import Any, Self

Spelling = Callable[[str, str], str]
"""From the name and the value of an argument to the way a user writes it."""


def as_keyword(name: str, value: str) -> str:
    """Spell an argument as Python does."""
    return f"{name}={value}"


class Advice(str):
    """The text of an error or warning, as a Python user reads it.

    In `remedy`, ``{fs}`` stands for an argument and ``{peaks:False}`` for one with its value.
    `detail` follows as it is, so it may quote a user's text. `need` names the kind of trouble, so
    that a front end can count it, or offer a remedy of its own. `measure` names the one affected.
    """

    cause: str
    remedy: str
    detail: str
    need: str | None
    measure: str | None

    def __new__(
        cls,
        cause: str,
        remedy: str = "",
        detail: str = "",
        need: str | None = None,
        measure: str | None = None,
    ) -> Self:
        self = super().__new__(cls, _worded(cause, remedy, detail, as_keyword))
        self.cause = cause
        self.remedy = remedy
        self.detail = detail
        self.need = need
        self.measure = measure
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Advice, (self.cause, self.remedy, self.detail, self.need, self.measure)

    def worded(self, spell: Spelling) -> str:
        """Return the text with each argument spelt by ``spell(name, value)``."""
        return _worded(self.cause, self.remedy, self.detail, spell)

    def with_cause(self, cause: str) -> "Advice":
        """Return the same advice for another wording of its cause."""
        return Advice(cause, self.remedy, self.detail, self.need, self.measure)

    def about(self, subject: object) -> "Advice":
        """Put what the message is about, such as a file, in front."""
        return self.with_cause(f"{subject}: {self.cause}")

    def said_of(self, subject: str) -> "Advice":
        """Complete a cause that lacks its subject."""
        return self.with_cause(f"{subject} {self.cause}")


def advice_of(problem: BaseException | str) -> Advice:
    """Return what an error, a warning or a message says."""
    carried = problem if isinstance(problem, str) else next(iter(problem.args), None)
    return carried if isinstance(carried, Advice) else Advice(str(problem))


def refusal(cause: str, remedy: str = "", detail: str = "", need: str | None = None) -> ValueError:
    """Return an error that carries its advice."""
    return ValueError(Advice(cause, remedy, detail, need))


def _worded(cause: str, remedy: str, detail: str, spell: Spelling) -> str:
    return " ".join(filter(None, (cause, _spelt(remedy, spell), detail)))


@lru_cache(maxsize=64)
def _spelt(remedy: str, spell: Spelling) -> str:
    spelt = ""
    for text, name, value, _ in Formatter().parse(remedy):
        spelt += text
        if name:
            spelt += spell(name, value or "")
    return spelt
