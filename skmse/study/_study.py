"""Study."""

from collections.abc import Mapping
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from sklearn.pipeline import Pipeline

from skmse._checks import check_verbose
from skmse._engine.parallel import check_n_jobs
from skmse._engine.progress import Progress
from skmse._warnings import first_few, warn
from skmse.study._drafts import write_whole
from skmse.study._notes import Notes
from skmse.study._pipeline import make_pipeline
from skmse.study._plan import Plan
from skmse.study._recipe import FORMAT, dumps, from_dict, load
from skmse.study._results import Results
from skmse.study._run import Run, periods_of


class Study:
    """Everything that decides a table of features: how to read, cut, clean and measure.

    The command ``skmse features`` runs the same study, and writes the same recipes.

    Parameters
    ----------
    recipe : str, path or dict
        A recipe file, or a dict of the same shape, which may leave out ``format``. It is checked
        at once.

    Examples
    --------
    >>> from skmse.study import Study
    >>> study = Study({"steps": {"ectopic": {}}, "measures": {"mse": {"scales": 2}}})
    >>> study.pipeline().get_feature_names_out().tolist()
    ['mse_1', 'mse_2']
    """

    def __init__(self, recipe: str | PathLike[str] | Mapping[str, Any]) -> None:
        if isinstance(recipe, Mapping):
            self._plan = Plan(from_dict({"format": FORMAT, **recipe}))
        elif isinstance(recipe, str | PathLike):
            self._plan = Plan(load(Path(recipe).expanduser()))
        else:
            raise TypeError(f"recipe must be the path of a recipe file, or a dict, got {recipe!r}.")

    def __repr__(self) -> str:
        return f"<Study: {', '.join([*self._plan.steps, *self._plan.measures])}>"

    def pipeline(self) -> Pipeline:
        """Return a new Pipeline from series to features, ready to put before a classifier.

        It is what `run` runs. It takes what `skmse.io.read_cohort` gives under the recipe's
        ``read`` settings: the column of series, or those of several signals. For periods, or
        windows in seconds, read with ``times=True``. With periods, or windows that are not
        aggregated, a recording has several rows, which are no longer those of `y`. The periods are
        read now, and looked for from the working directory and then from the recipe's folder.
        """
        return make_pipeline(self._plan, periods_of(self._plan, Path()))

    def run(
        self, folder: str | PathLike[str], *, n_jobs: int | None = None, verbose: bool = False
    ) -> Results:
        """Read and measure every recording, with one file in memory at a time.

        Parameters
        ----------
        folder : str or path
            A folder with a subfolder for each group, or one long or wide table.
        n_jobs : int, default=None
            The number of processes.
        verbose : bool, default=False
            Show progress and the time left.

        Returns
        -------
        Results
            A recording that fails is named there and in a warning, and the others go on.
        """
        check_n_jobs(n_jobs)
        run = Run(self._plan, Path(folder).expanduser())
        recordings = []
        notes = Notes()
        with (
            closing(run.each(has_details=True, n_jobs=n_jobs)) as each,
            Progress("Study", len(run), check_verbose(verbose)) as progress,
        ):
            for done in each:
                recordings.append(done)
                notes.add(done.entry, done.outcome.notes)
                progress.advance(1)
        results = Results(run, recordings)

        failures = results.failures
        if len(failures) == len(recordings):
            raise ValueError(f"No recording gave a row. {failures.index[0]}: {failures.iloc[0]}")
        if len(failures):
            failed = first_few(failures.index.tolist())
            warn(f"{len(failures):,} recordings gave no row: {failed}. Results.failures says why.")
        for message, category in notes.messages(str):
            warn(message, category)
        for remark in run.remarks:
            warn(remark)
        return results

    def save(self, path: str | PathLike[str]) -> None:
        """Write the recipe, with every default spelt out and the releases that run now."""
        write_whole(Path(path).expanduser(), lambda file: file.write(dumps(self._plan.recipe)))
