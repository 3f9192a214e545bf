"""One HTML page on what was read, its quality, the groups' profiles and the methods.

It holds no script and fetches nothing. All text that comes from the user is escaped.
"""

import tempfile
from collections import defaultdict
from html import escape
from importlib.resources import files
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from skmse._arrays import Floats
from skmse._transformers.names import in_words, parse_name
from skmse.plot._style import look
from skmse.study._notes import Wording
from skmse.study._paragraph import Facts, describe_run
from skmse.study._recipe import dumps
from skmse.study._report.sketch import profile
from skmse.study._run import Done, Run

SIGNATURE = '<meta name="generator" content="skmse">'
_DOUBTFUL = 0.05  # of the beats missing or flagged
_OPEN_AT_FIRST = 3
_MOST_GROUPS = 12
_COLUMNS = ("Recording", "Group", "Beats", "Missing", "Flagged", "Sampling step")


class _Row(NamedTuple):
    """A recording's place in the order, and where its part of the page waits on disk."""

    is_doubtful: bool
    bad_share: float
    offset: int
    size: int


class Report:
    """Gathers the page a recording at a time. Memory holds only a few numbers for each."""

    def __init__(self, run: Run, word: Wording) -> None:
        self._run = run
        self._word = word
        self._study = study = run.plan
        self._folder = run.folder
        self._facts = Facts()
        self._spool = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        self._rows: list[_Row] = []
        self._failures: list[str] = []
        self._sizes: dict[str, int] = defaultdict(int)
        # Welford's count, mean and sum of squares of each feature, by group.
        self._moments: dict[str, Floats] = defaultdict(lambda: np.zeros((3, len(study.names))))

    def close(self) -> None:
        """Remove what waits on disk."""
        self._spool.close()

    def add(self, done: Done) -> None:
        """Take in one recording."""
        entry, _, outcome = done
        self._facts.add(outcome)
        notes = list(map(self._word, outcome.notes))
        if outcome.details is None:
            name = entry.path.relative_to(self._folder).as_posix()
            error = self._word(outcome.error) if outcome.error else ""
            self._failures.append(f"<li><b>{escape(name)}</b>: {escape(error)}</li>")
            return
        group, (quality, drawing) = entry.group or "no group", outcome.details.sketch
        values = pd.DataFrame(outcome.features).mean().to_numpy()
        count, mean, squares = self._moments[group]
        change = np.nan_to_num(values - mean)
        count += ~np.isnan(values)
        mean += change / np.maximum(count, 1)
        squares += change * np.nan_to_num(values - mean)
        self._sizes[group] += 1

        missing, flagged, step = (
            quality[k] for k in ("missing_fraction", "ectopic_fraction", "resolution")
        )
        share = float(np.nansum([missing, flagged]))
        # Coarse sampling is a property of the whole study, and is said once above.
        is_doubtful = share > _DOUBTFUL or any(
            note.need != "dequantizing" for note in outcome.notes
        )
        cells = [
            entry.name,
            group,
            f"{quality['n_beats']:,.0f}",
            f"{missing:.1%}",
            _or_dash(flagged, ".1%"),
            _or_dash(step, ".3g"),
        ]
        summary = "".join(f"<span>{escape(cell)}</span>" for cell in cells)
        said = "".join(f'<p class="note">{escape(note)}</p>' for note in notes)
        part = f"<summary>{summary}</summary>{said}{drawing}".encode(errors="backslashreplace")
        self._rows.append(_Row(is_doubtful, share, self._spool.tell(), len(part)))
        self._spool.write(part)

    def write(self, file: TextIO, comparison: Any) -> None:
        """Write the whole page."""
        name, rows = (
            escape(self._folder.resolve().name),
            sorted(self._rows, key=lambda row: (-row.is_doubtful, -row.bad_share)),
        )
        style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
        n_doubtful = sum(row.is_doubtful for row in rows)
        tiles = {
            "recordings measured": len(rows),
            "need a look": n_doubtful,
            "files failed": len(self._failures),
        }
        file.write(
            f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{SIGNATURE}'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
            f"style-src 'unsafe-inline'\"><title>Entropy report: {name}</title>"
            f"<style>{style}</style></head><body><main><h1>Entropy report: {name}</h1>\n"
            '<nav><a href="#read">What was read</a> <a href="#profiles">Groups</a> '
            '<a href="#methods">Methods</a> <a href="#quality">Each recording</a></nav>\n'
            '<h2 id="read">What was read</h2><div class="tiles">'
            + "".join(f"<p><b>{n:,}</b> {words}</p>" for words, n in tiles.items())
            + "</div>"
            + "".join(f'<p class="note">{escape(remark)}</p>' for remark in self._run.remarks)
        )
        if self._failures:
            file.write(
                "<h3>Files that failed, and are not in the table</h3>"
                f'<ul class="failed">{"".join(self._failures)}</ul>\n'
            )
        file.write(self._profiles() + self._methods())
        file.write(
            '<h2 id="quality">Each recording</h2><p>Those that need a look come first, and are '
            f"marked: they drew a warning, or more than {_DOUBTFUL:.0%} of their "
            "beats are missing or "
            "flagged as ectopic or faulty. Flags are shown whether or not they were used for "
            "cleaning, and mean nothing in atrial fibrillation. Click a row to see its beats.</p>"
            f'<div class="head">{"".join(f"<span>{column}</span>" for column in _COLUMNS)}</div>\n'
        )
        for k, row in enumerate(rows):
            self._spool.seek(row.offset)
            state = ' class="doubtful"' * row.is_doubtful + " open" * (k < _OPEN_AT_FIRST)
            file.write(f"<details{state}>{self._spool.read(row.size).decode()}</details>\n")
        file.write("</main></body></html>\n")

    def _profiles(self) -> str:
        groups = sorted(sorted(self._sizes, key=lambda group: -self._sizes[group])[:_MOST_GROUPS])
        if not groups:
            return '<h2 id="profiles">Groups</h2><p>No recording was measured.</p>'
        counts, means, squares = np.stack([self._moments[group] for group in groups], axis=1)
        means = np.where(counts > 0, means, np.nan)
        errors = np.sqrt(squares / np.where(counts > 1, counts * (counts - 1), np.nan))
        panels: dict[tuple[str, Any], dict[int, Any]] = defaultdict(dict)
        lines = []
        for k, feature in enumerate(map(parse_name, self._study.names)):
            if place := feature.scale or feature.band:
                panels[feature.measure, feature.pool][k] = place
            else:
                cells = (
                    f"<td>{_or_dash(m, '.4g')} ± {_or_dash(e, '.2g')}</td>"
                    for m, e in zip(means[:, k], errors[:, k], strict=True)
                )
                lines.append(f"<tr><th>{escape(_title(feature.measure))}</th>{''.join(cells)}</tr>")
        figures = (
            profile(
                _title(measure),
                f"Band ({pool} over its scales)" if pool else "Scale",
                list(own.values()),
                means[:, list(own)],
                errors[:, list(own)],
            )
            for (measure, pool), own in panels.items()
        )
        key = " ".join(
            f'<span><b style="color:{look(k)[0]}">●</b> '
            f"{escape(group)} (n = {self._sizes[group]:,})</span>"
            for k, group in enumerate(groups)
        )
        head = "".join(f"<th>{escape(group)}</th>" for group in groups)
        return (
            '<h2 id="profiles">Groups</h2><p>The mean of each group and its standard error, '
            "over the recordings in which a value is defined. No test is made."
            + " A recording counts once, with the mean of its windows." * bool(self._study.keys)
            + f" Only the {_MOST_GROUPS} largest groups are shown."
            * (len(self._sizes) > len(groups))
            + f'</p><p class="key">{key}</p><div class="panels">{"".join(figures)}</div>'
            + f'<div class="wide"><table><tr><th></th>{head}</tr>{"".join(lines)}</table></div>\n'
            * bool(lines)
        )

    def _methods(self) -> str:
        paragraph, references = describe_run(self._study, self._facts)
        return (
            f'<h2 id="methods">Methods</h2><p>{escape(paragraph)}</p><ul class="references">'
            + "".join(f"<li>{escape(reference)}</li>" for reference in references)
            + '</ul><details class="recipe"><summary>Every setting, as in the recipe file</summary>'
            f"<pre>{escape(dumps(self._study.recipe))}</pre></details>\n"
        )


def _title(measure: str) -> str:
    aggregate, _, name = measure.rpartition("__")
    words = in_words(name)
    words = words if "_" in words else words[:1].upper() + words[1:]
    return words + f", {aggregate} over windows" * bool(aggregate)


def _or_dash(value: float, layout: str) -> str:
    return format(value, layout) if value == value else "\N{EN DASH}"
