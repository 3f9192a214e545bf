"""A whole study: its steps on windows, the command, and the same study written with NeuroKit2."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np
import pandas as pd

from _benchmark.release import ask, copies, workers
from _benchmark.timing import Setting, Work, ms, race, row, table
from skmse import MultiscaleSampleEntropy
from skmse.io import read_cohort
from skmse.preprocessing import find_beats
from skmse.study import Study

STEPS = {
    "EctopicFilter": "EctopicFilter(fill='nan').transform(X)",
    "Dequantizer": "Dequantizer().transform(X)",
    "All together": """make_pipeline(
        EctopicFilter(fill='nan'),
        Dequantizer(),
        make_union(
            TimeDomainFeatures(['mean', 'sd', 'rmssd'], nan_policy='skip'),
            DFAFeatures(nan_policy='skip'),
            FrequencyDomainFeatures(nan_policy='skip'),
            MultiscaleSampleEntropy(3, nan_policy='skip'),
            MultiscaleDispersionEntropy(3, nan_policy='skip'),
        ),
    ).fit_transform(X)""",
    "Time features": "TimeDomainFeatures(['mean', 'sd', 'rmssd']).transform(X)",
    "DFA": "DFAFeatures().transform(X)",
    "Band powers": "FrequencyDomainFeatures().transform(X)",
    "Sample entropy": "MultiscaleSampleEntropy(3).transform(X)",
    "Dispersion entropy": "MultiscaleDispersionEntropy(3).transform(X)",
    "assess_quality": "assess_quality(X)",
}
FLAGS = (
    "--ectopic --dequantize --measures mse,mde,dfa,frequency,time --scales 3 --window 128 --quality"
)
ECG_RATE = 250
ECG_WAVES = [(-0.17, 0.025, 0.15), (0, 0.012, 1), (0.03, 0.01, -0.1), (0.26, 0.05, 0.3)]
RECIPE = {
    "steps": {"ectopic": {}},
    "measures": {"hrv": {}, "frequency": {}, "dfa": {}, "mse": {"scales": 20}},
}


def steps(setting: Setting) -> None:
    """Time each step on thousands of windows."""
    table("Steps, for each window", "Beats", "Step", "skmse", "The other copy", "Gain")
    with workers(copies(setting)) as each:
        for n_beats in (128, 300, 5000):
            X = setting.windows(n_beats, min(3000, 1_000_000 // n_beats))
            for name, expression in STEPS.items():
                for worker in each:
                    ask(worker, (expression, X))
                rivals = {str(k): partial(ask, worker) for k, worker in enumerate(each)}
                ours, *other = race(rivals, setting.rounds)[0].values()
                compared = [ms(other[0] / len(X)), f"{other[0] / ours:.1f}x"] if other else ["", ""]
                row(f"{n_beats:,}", name, ms(ours / len(X)), *compared)


def command(setting: Setting) -> None:
    """Time the command on a folder, from an empty cache of kernels and then from a full one."""
    times: dict[Path, list[list[float]]] = {copy: [] for copy in copies(setting)}
    with _folder(setting) as folder:
        for copy in list(times) * setting.rounds:
            with tempfile.TemporaryDirectory() as scratch:
                times[copy].append([_run_command(copy, folder, scratch) for _ in range(2)])
    table(f"skmse features FOLDER {FLAGS}", "Copy", "The first run ever", "Later runs")
    for name, each in zip(["skmse", "The other"], times.values(), strict=False):
        row(name, *(f"{seconds:.1f} s" for seconds in np.median(each, axis=0)))


def end_to_end(setting: Setting) -> None:
    """Go from a folder to cleaned standard measures and 20 scales of sample entropy."""
    table("A folder to a table", "Recordings", "skmse", "NeuroKit2", "Gain")
    with _folder(setting, every=5) as folder:
        rivals = {
            "ours": lambda: Study(RECIPE).run(folder).features,
            "theirs": partial(_with_neurokit, folder),
        }
        rivals["ours"]()
        times, tables = race(rivals, setting.rounds)
    ours, theirs = times.values()
    row(str(len(tables["ours"])), ms(ours), ms(theirs), f"{theirs / ours:.0f}x")


def overhead(setting: Setting) -> None:
    """Set what users wait for beside what it cannot do without."""
    table("Overheads", "Work", "Against", "Time", "Its time", "Ratio")

    def contest(work: str, against: str, ours: Work, base: Work) -> None:
        rivals = {"ours": ours, "base": base}
        race(rivals, 1)
        first, second = race(rivals, setting.rounds)[0].values()
        row(work, against, ms(first), ms(second), f"{first / second:.2f}")

    study = Study({**RECIPE, "steps": {"ectopic": {}, "dequantize": {}}})
    with _folder(setting) as folder, tempfile.TemporaryDirectory() as scratch:
        run = partial(study.run, folder)

        def by_hand() -> None:
            study.pipeline().fit_transform(read_cohort(folder)["series"])

        contest("Study.run", "read_cohort and its Pipeline", run, by_hand)
        contest("with the report", "the same", lambda: run().write_report(f"{scratch}/r"), by_hand)
        contest("a second run, cached", "the first", partial(run, memory=scratch), run)

    python = partial(subprocess.run, capture_output=True, check=True)
    helping = partial(python, [sys.executable, "-m", "skmse", "--help"])
    importing = partial(python, [sys.executable, "-c", "import sklearn"])
    contest("skmse --help", "import sklearn", helping, importing)

    beats = setting.windows(min(8400, len(setting.holter[0])), 30)
    turns = enumerate(("rr", "sbp", "dbp"))
    signals = pd.DataFrame({name: pd.Series(beats[k::3]) for k, name in turns}).dropna()
    preset = Study.preset("castiglioni2017").pipeline()
    branches = preset["measures"].transformers

    def one_by_one() -> None:
        cleaned = preset[:-1].fit_transform(signals)
        for _, measure, (column,) in branches:
            if type(measure) is MultiscaleSampleEntropy:
                measure.transform(cleaned.iloc[:, column])

    whole = partial(preset.fit_transform, signals)
    contest("castiglioni2017", "its settings one by one", whole, one_by_one)


def from_an_ecg(setting: Setting) -> None:
    """Go from a day of simulated ECG at 250 Hz, on the beats of a day, to the same table."""
    table("A day's ECG to a table", "skmse", "NeuroKit2", "Gain")
    places = np.round(ECG_RATE * setting.day.clip(0.4, 2).cumsum()).astype(int)
    beats = np.bincount(places, minlength=places[-1] + ECG_RATE).astype(float)
    seconds = np.arange(-100, 101) / ECG_RATE
    shape = sum(high * np.exp(-(((seconds - at) / wide) ** 2) / 2) for at, wide, high in ECG_WAVES)
    ecg = np.convolve(beats, shape, "same") + np.random.default_rng(0).normal(0, 0.01, len(beats))

    def ours() -> np.ndarray:
        return Study(RECIPE).pipeline().fit_transform([np.diff(find_beats(ecg, ECG_RATE))])

    def theirs() -> dict:
        found = neurokit2.ecg_findpeaks(neurokit2.ecg_clean(ecg, ECG_RATE), ECG_RATE)
        return _neurokit_row(found["ECG_R_Peaks"] * (1000 // ECG_RATE))

    ours()
    first, second = race({"ours": ours, "theirs": theirs}, setting.rounds)[0].values()
    row(ms(first), ms(second), f"{second / first:.1f}x")


def _with_neurokit(folder: Path) -> pd.DataFrame:
    peaks = (np.round(1000 * np.loadtxt(path).cumsum()) for path in sorted(folder.iterdir()))
    return pd.DataFrame([_neurokit_row(each.astype(int)) for each in peaks])


def _neurokit_row(peaks: np.ndarray) -> dict:
    """Clean and measure beats that are given in ms."""
    _, peaks = neurokit2.signal_fixpeaks(peaks, 1000, iterative=False, method="kubios")
    rr = np.diff(peaks).astype(float)
    boxes = {"alpha1": np.arange(4, 17), "alpha2": np.arange(16, 65)}
    alphas = {k: neurokit2.fractal_dfa(rr, n, overlap=False)[0] for k, n in boxes.items()}
    given = {"scale": list(range(1, 21)), "dimension": 2, "tolerance": 0.15 * rr.std(ddof=1)}
    curve = neurokit2.entropy_multiscale(rr, method="MSEn", **given)[1]["Value"]
    usual = neurokit2.hrv_time(peaks, 1000).join(
        neurokit2.hrv_frequency(peaks, 1000, interpolation_rate=4)
    )
    return {**usual.iloc[0], **alphas, **dict(enumerate(curve, start=1))}


@contextmanager
def _folder(setting: Setting, every: int = 1) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for k, x in enumerate(setting.holter[:: every * setting.shrink]):
            np.savetxt(Path(folder, f"{k}.txt"), x[: max(len(x) // setting.shrink, 1000)], "%.7g")
        yield Path(folder)


def _run_command(copy: Path, folder: Path, scratch: str) -> float:
    arguments = ["-m", "skmse", "features", folder, "-o", f"{scratch}/out.csv", *FLAGS.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": scratch}
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], cwd=copy, env=environment, capture_output=True, check=True
    )
    return time.perf_counter() - started
