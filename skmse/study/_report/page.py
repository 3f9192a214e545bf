"""One HTML page on a study: its groups, their results, the methods and each recording.

It holds no script and fetches nothing. The templates escape all that they are given.
"""

import os
import pickle
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from skmse._notices import Notice
from skmse.study._comparison import Comparison
from skmse.study._design import Design, subjects_of
from skmse.study._methods import Facts, describe_left_out, describe_run
from skmse.study._recipe import Recipe, dumps
from skmse.study._report.chart import SIZE
from skmse.study._report.cohort import describe_groups, doubt_about_cleaning
from skmse.study._report.columns import Column, columns_of, curves_of, without_later_scales
from skmse.study._report.comparison import finding_in, joined_points, pairs_of, score_rows
from skmse.study._report.looks import DOUBTFUL_SHARE
from skmse.study._report.numbers import MINUS
from skmse.study._report.recording import Section, recording_of, section_of
from skmse.study._report.summary import MOST_SHOWN, Summary
from skmse.study._run import Done, Run, Tally, Wording, input_files
from skmse.study._verdict import CORRECTION_NAMES, scores_of, verdict_on, who_was_compared

SIGNATURE = '<meta name="generator" content="skmse">'
"""How the command knows a report of its own, which it may replace."""


class _Listed(NamedTuple):
    """What stays in memory of a recording. The rest waits on disk, at `offset`."""

    record: str
    group: str
    n_beats: int
    n_removed: int
    unit: str | None
    is_doubtful: bool
    bad_share: float
    offset: int


class Report:
    """Gathers the page a recording at a time."""

    def __init__(self, run: Run, word: Wording) -> None:
        self._run = run
        self._in_words = word
        self._names = run.plan.names
        self._facts = Facts()
        self._tally = Tally()
        self._spool = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        self._listed: list[_Listed] = []
        self._traits: list[dict[str, Any]] = []
        self._values: dict[tuple[int, str], Any] = {}
        """The features by recording and period."""
        self._failures: list[tuple[str, str]] = []

    @cached_property
    def _folders(self) -> list[str]:
        """Those that hold the study's inputs, the longest first."""
        inputs = [self._run.folder, *input_files(self._run.plan, self._run.folder).values()]
        folders = {str(path.resolve().parent) for path in inputs if path} - {os.sep}
        return sorted(folders, key=len, reverse=True)

    def _word(self, notice: Notice) -> str:
        """Word a notice without saying where on this machine any file lies."""
        text = self._in_words(notice)
        for folder in self._folders:
            text = text.replace(folder + os.sep, "")
        return text

    def close(self) -> None:
        """Remove what waits on disk."""
        self._spool.close()

    def add(self, done: Done) -> None:
        """Take in one recording."""
        entry, traits, outcome = done
        self._facts.add(outcome, entry.group)
        # The page is handed on, so it does not say where on this machine the files lie.
        path = entry.path.relative_to(self._run.folder)
        if not path.name:  # one long table was given in place of a folder
            path = Path(entry.path.name)
        entry = entry._replace(path=path)
        self._tally.add(entry, outcome.notices)
        details = outcome.details
        if details is None:
            self._failures.append((entry.place, self._word(outcome.error) if outcome.error else ""))
            return

        recording = recording_of(done, self._run.plan, self._word)
        values = recording.values
        for period, row in zip(values.index, values.to_numpy(), strict=True):
            self._values[len(self._listed), period] = row
        self._traits.append(traits)
        listed = _Listed(
            record=entry.name,
            group=recording.group,
            n_beats=details.n_beats,
            n_removed=details.n_missing + details.n_flagged,
            unit=details.unit,
            is_doubtful=recording.is_doubtful,
            bad_share=recording.bad_share,
            offset=self._spool.tell(),
        )
        self._listed.append(listed)
        pickle.dump(recording, self._spool)

    def write(self, file: TextIO, comparison: Comparison | None) -> None:
        """Write the whole page."""
        plan = self._run.plan
        notices = [*self._run.notices, *self._tally.notices()]
        content = {
            "name": self._run.folder.resolve().name,
            "n_measured": len(self._listed),
            "n_doubtful": sum(each.is_doubtful for each in self._listed),
            "failures": self._failures,
            "warnings": list(map(self._word, notices)),
            "methods": describe_run(plan, self._facts, comparison),
            "recipe": dumps(_without_folders(plan.recipe)),
            "left_out": [sentence.text for sentence in describe_left_out(plan, self._facts)],
            "has_windows": "start" in plan.keys,
            "doubtful_share": DOUBTFUL_SHARE,
        }
        if self._listed:
            content |= self._results(comparison)
        file.writelines(_templates().get_template("report.html").generate(content))

    def _results(self, comparison: Comparison | None) -> dict[str, Any]:
        recordings = pd.DataFrame(self._listed)
        traits = pd.DataFrame(self._traits, recordings.index)
        subjects = subjects_of(self._run.plan.design, traits.set_axis(recordings["record"]))
        recordings["subject"] = subjects.set_axis(recordings.index).fillna(recordings["record"])
        groups = sorted(recordings["group"].value_counts().index[:MOST_SHOWN])
        summary = Summary(self._by_stratum(recordings))
        columns = columns_of(self._run.plan, self._unit())
        curves = curves_of(columns)
        return {
            "groups": groups,
            "cohort": describe_groups(recordings, traits, groups),
            "doubt_about_cleaning": doubt_about_cleaning(recordings),
            "summary": summary,
            "curves": list(filter(None, map(summary.chart, curves))),
            "values": [summary.row(column) for column in without_later_scales(columns)],
            "every_scale": [summary.row(column) for curve in curves for column in curve],
            "comparison": None
            if comparison is None
            else _compared(comparison, self._run.plan.design, columns, self._word),
            "sections": self._sections(summary),
        }

    def _by_stratum(self, recordings: pd.DataFrame) -> pd.DataFrame:
        numbers, periods = zip(*self._values, strict=True)
        index = recordings.loc[list(numbers), ["group", "subject"]].assign(period=periods)
        values = list(self._values.values())
        return pd.DataFrame(values, pd.MultiIndex.from_frame(index), self._names)

    def _unit(self) -> str | None:
        units = {each.unit for each in self._listed}
        return units.pop() if len(units) == 1 else "mixed units"

    def _sections(self, summary: Summary) -> Iterator[Section]:
        """Yield those that need a look first."""
        units = {each.unit for each in self._listed}
        columns = {unit: columns_of(self._run.plan, unit) for unit in units}
        for each in sorted(self._listed, key=lambda each: (-each.is_doubtful, -each.bad_share)):
            self._spool.seek(each.offset)
            yield section_of(pickle.load(self._spool), columns[each.unit], summary)


def _without_folders(recipe: Recipe) -> Recipe:
    """Name the files that a recipe reads by their names alone."""
    named = {key: recipe.read[key] for key in ("subjects", "periods") if recipe.read[key]}
    return replace(recipe, read=recipe.read | {key: Path(x).name for key, x in named.items()})


def _compared(
    comparison: Comparison, design: Design, columns: list[Column], word: Wording
) -> dict[str, Any]:
    scores = comparison.scores
    pairs = pairs_of(comparison, columns)
    legend, charts = joined_points(comparison, columns)
    return {
        "design": who_was_compared(comparison, design),
        "findings": finding_in(pairs),
        "remarks": list(map(word, comparison.notices)),
        "is_paired": comparison.is_paired,
        "is_continuous": comparison.is_continuous,
        "is_adjusted": bool(design.covariates),
        "correction": CORRECTION_NAMES.get(design.correction or ""),
        "pairs": pairs,
        "legend": legend,
        "charts": charts,
        "scores": [] if scores is None else score_rows(scores),
        "verdict": ""
        if scores is None
        else re.sub(r"-(?=\d)", MINUS, verdict_on(scores_of(comparison))),
    }


def _templates() -> Environment:
    """Load the templates, which escape all that they are given."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["SIZE"] = SIZE
    environment.globals["SIGNATURE"] = SIGNATURE
    return environment
