"""The arguments that settle what a file leaves open."""

import codecs
from dataclasses import dataclass

from skmse._checks import check_choice, check_flag, check_integer, check_number, is_integer


@dataclass(frozen=True)
class Options:
    """The checked arguments of `read_series`. None means that the file decides."""

    column: str | int | None = None
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    blank_lines: str | None = None
    sheet: str | int | None = None
    peaks: bool | None = None
    fs: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("column", self.column), ("sheet", self.sheet)):
            if not isinstance(value, str | None) and not (is_integer(value) and value >= 0):
                raise ValueError(f"{name} must be a name, or a position from 0, got {value!r}.")
        check_choice("sep", self.sep, (None, ",", ";", "\t", "|", " "))
        check_choice("decimal", self.decimal, (None, ".", ","))
        check_integer("skip_rows", self.skip_rows, 0)
        check_choice("blank_lines", self.blank_lines, (None, "skip", "missing"))
        if self.peaks is not None:
            check_flag("peaks", self.peaks)
        if self.fs is not None:
            check_number("fs", self.fs)
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)
            except (LookupError, TypeError):
                raise ValueError(
                    f"encoding must name a text encoding, got {self.encoding!r}."
                ) from None
