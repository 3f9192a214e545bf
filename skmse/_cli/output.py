"""A CSV table that appears whole or not at all."""

import csv
import math
import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

_KEYS = ["record", "group"]


@contextmanager
def table_writer(
    output: Path, folder: Path, columns: Sequence[str]
) -> Iterator[Callable[[str, str, Sequence[float]], None]]:
    """Yield a function that writes a row; `output` is replaced once all are written, if any."""
    target = output.resolve()
    _check_target(output, target, folder)
    draft = target.with_name(f".skmse-{uuid.uuid4().hex}.tmp")
    has_rows = False

    def write_row(record: str, group: str, values: Sequence[float]) -> None:
        nonlocal has_rows
        has_rows = True
        numbers = ["" if math.isnan(value) else repr(value) for value in values]
        writer.writerow([_as_text(record), _as_text(group), *numbers])

    try:
        file = draft.open("x", encoding="utf-8", errors="backslashreplace", newline="")
    except OSError as error:
        raise OSError(f"cannot write {output}: {error.strerror}.") from None
    try:
        with file:
            writer = csv.writer(file)
            writer.writerow([*_KEYS, *columns])
            yield write_row
            file.flush()
            os.fsync(file.fileno())
        if has_rows:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _check_target(output: Path, target: Path, folder: Path) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise ValueError(f"cannot write {output}: it is not a regular file.")
    if target.is_relative_to(folder.resolve()):
        with target.open("rb") as file:
            if ",".join(_KEYS).encode() not in file.readline(100):
                raise ValueError(f"{output} is one of the recordings; choose another output.")


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return (
        f"'{name}"
        if name.lstrip().startswith(("=", "+", "-", "@")) or name[:1] in ("\t", "\r")
        else name
    )
