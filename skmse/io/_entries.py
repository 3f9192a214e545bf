"""The one way through a cohort: list its recordings, then read and work on one at a time."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from skmse._advice import advice_of
from skmse._engine.isolated import in_processes, on_cluster
from skmse.io._file import guarding, open_record, read_file
from skmse.io._folder import find_files, named
from skmse.io._long import split_table
from skmse.io._options import Options
from skmse.io._series import Reading, read_columns

_Result = TypeVar("_Result")
_DIED = "Every worker that was given this file died."


class Entry(NamedTuple):
    """One recording of a cohort."""

    name: str
    group: str | None
    path: Path
    reading: Reading | Exception | None = None
    """What a part of a table gave. A whole file is read only when its turn comes."""
    periods: Any = None
    """Its own part of a table of periods, if it is to be cut by one."""

    @property
    def place(self) -> str:
        """Where it is, for a message."""
        return str(self.path) if self.reading is None else f"{self.path}, {self.name}"


class Cohort:
    """The recordings in a folder, or in one table."""

    def __init__(
        self,
        path: Path,
        options: Options,
        times: bool,
        pattern: str | None = None,
        by: Any = None,
        ignore: Sequence[Path | None] = (),
    ) -> None:
        self._options = options
        self._times = times
        if path.is_file():
            if pattern is not None:
                raise ValueError(
                    f"pattern chooses among the files of a folder, but {path} is a file."
                )
            whole = [Entry(*named(path.parent, [path])[0])]
            self.entries = whole if options.ecg and by is None else self._split(path, by)
        elif by is not None:
            raise ValueError(f"by splits one long table, but {path} is not a file.")
        else:
            self.entries = [Entry(*file) for file in find_files(path, pattern, ignore, options.ecg)]

    def each(
        self,
        work: Callable[[Entry, Reading], _Result],
        n_jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Generator[_Result | Exception, None, None]:
        """Yield, in order, what `work` makes of each recording, or the error that stopped it.

        A worker is sent the path and reads the file itself.
        """
        task = partial(_attempt, work, self._options, self._times)
        entries = self.entries
        has_workers = scheduler is not None or n_jobs not in (None, 1)
        if has_workers:  # they may have another working directory
            entries = [entry._replace(path=entry.path.absolute()) for entry in entries]
        if scheduler is None:
            results = in_processes(task, entries, n_jobs)
        else:
            results = on_cluster(task, entries, scheduler)
        with closing(results):
            for entry, result in zip(entries, results, strict=True):
                yield ValueError(f"{entry.place}: {_DIED}") if result is None else result

    def _split(self, path: Path, by: Any) -> list[Entry]:
        with guarding(path):
            record = open_record(path, self._options)
            parts = split_table(record, self._options, by)
        unsaid = [advice_of(note).about(path) for note in record.notes]
        entries = []
        for name, (group, part) in parts.items():
            place = f"{path}, {name}"
            try:
                with guarding(place):
                    reading = read_columns(part, self._options, self._times, place)
            except ValueError as error:
                entries.append(Entry(name, group, path, error))
            else:
                entries.append(
                    Entry(name, group, path, reading._replace(notes=unsaid + reading.notes))
                )
                unsaid = []
        return entries


def _attempt(
    work: Callable[[Entry, Reading], _Result], options: Options, times: bool, entry: Entry
) -> _Result | Exception:
    """Return errors, since this may run in a worker."""
    if isinstance(entry.reading, Exception):
        return entry.reading
    try:
        reading = entry.reading or read_file(entry.path, options, times)
    except (ValueError, OSError, ImportError) as error:
        return error
    return work(entry, reading)
