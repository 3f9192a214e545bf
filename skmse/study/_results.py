"""Results."""

from collections.abc import Mapping
from contextlib import closing
from os import PathLike
from pathlib import Path

import pandas as pd

from skmse.io._folder import identity
from skmse.preprocessing._quality import COLUMNS
from skmse.study._comparison import check_comparable, compare_classes
from skmse.study._drafts import write_whole
from skmse.study._methods import as_text
from skmse.study._paragraph import Facts, describe_run
from skmse.study._report.page import Report
from skmse.study._run import Done, Run, input_files


class Results:
    """What `Study.run` gives.

    Attributes
    ----------
    features : DataFrame
        The command's table, indexed by ``record``: ``group``, any ``start`` of a window, the
        subjects' columns, the features, and the quality columns if the recipe asks for them.
    quality : DataFrame
        A row for each recording that was measured, as from `skmse.preprocessing.assess_quality`.
    failures : Series of str
        Why each of the other recordings gave no row, by ``record``.
    """

    def __init__(self, run: Run, recordings: list[Done]) -> None:
        self._run = run
        self._recordings = recordings
        self.features = run.as_frame([row for done in recordings for row in done.rows()])

        details = {done.entry.name: done.outcome.details for done in recordings}
        quality = {name: each.sketch.quality for name, each in details.items() if each}
        self.quality = pd.DataFrame(list(quality.values()), _index(quality), COLUMNS)

        errors = {done.entry.name: done.outcome.error for done in recordings}
        causes = {name: str(error) for name, error in errors.items() if error}
        self.failures = pd.Series(list(causes.values()), _index(causes), object, name="cause")

    def __repr__(self) -> str:
        return (
            f"<Results: {len(self.quality):,} recordings measured, {len(self.failures):,} failed>"
        )

    def methods(self) -> str:
        """Return a paragraph for a paper on what was done, and its references."""
        facts = Facts()
        for done in self._recordings:
            facts.add(done.outcome)
        return as_text(describe_run(self._run.plan, facts))

    def write_report(self, path: str | PathLike[str], *, compare: bool = False) -> None:
        """Write one HTML file, which needs no network. It never replaces an input.

        With `compare`, it has the tests and the scores that the command's ``--compare`` gives.
        """
        target = Path(path).expanduser()
        inputs = [done.entry.path for done in self._recordings]
        inputs += filter(None, input_files(self._run.plan, self._run.folder).values())
        if identity(target) in set(map(identity, inputs)):
            raise ValueError(f"{target} is one of the study's inputs; choose another name.")
        comparison = None
        if compare:
            check_comparable(self._run.plan, self._run.groups)
            comparison = compare_classes(self._run.plan, self.features)
        with closing(Report(self._run, str)) as report:
            for done in self._recordings:
                report.add(done)
            write_whole(target, lambda file: report.write(file, comparison))


def _index(by_record: Mapping[str, object]) -> pd.Index:
    return pd.Index(list(by_record), name="record")
