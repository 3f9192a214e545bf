"""Tell rest from mental arithmetic by the entropy of EEG epochs, with folds of whole subjects.

A folder has a subfolder for each condition, with a file for each subject and a column for each
channel. A file's name up to its last underscore is the subject. The simulated conditions differ
by construction.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from _figures import panels, save
from _study import make_parser, run, show, simulate

from skmse import MultiscaleSampleEntropy, PerChannel, TimeDomainFeatures
from skmse.io import read_recording
from skmse.plot import plot_profiles
from skmse.preprocessing import split_windows
from skmse.stats import compare_feature_sets

EPOCH = 1000  # samples, which at 125 Hz are 8 s


def read(folder: Path) -> dict[str, pd.DataFrame]:
    """Read a frame of channels for each CONDITION/SUBJECT."""
    paths = sorted(folder.glob("*/*.csv*"))
    if len({path.parent for path in paths}) != 2:
        raise ValueError(f"{folder} needs a subfolder of CSV files for each of two conditions.")
    return {
        f"{p.parent.name}/{p.name.split('.')[0].rsplit('_', 1)[0]}": read_recording(p)
        for p in paths
    }


def simulated() -> dict[str, pd.DataFrame]:
    """Simulate 12 subjects, whose signals are a little whiter during arithmetic."""
    rng = np.random.default_rng(0)
    channels = ["F3", "F4", "O1", "O2"]
    return {
        f"{condition}/{subject}": pd.DataFrame(
            {name: simulate(4000, 0, 10, own + more, rng) for name in channels}
        )
        for subject, own in enumerate(rng.normal(0.25, 0.05, 12))
        for condition, more in [("rest", 0), ("arithmetic", 0.08)]
    }


def main() -> None:
    """Score entropy beside the channels' amplitude, and draw the profiles."""
    options = make_parser(__doc__, "EEG, a subfolder for each condition").parse_args()
    recordings = read(options.folder) if options.folder else simulated()
    X = pd.Series(np.fromiter(recordings.values(), object), list(recordings))
    source = str(options.folder or "Simulated data")
    epochs = split_windows(X, EPOCH)
    condition, subject = np.transpose([name.split("/") for name, _ in epochs.index])
    print(f"{source}: {len(epochs)} epochs of {len(set(subject))} subjects")

    entropy, amplitude = (
        PerChannel(step).set_output(transform="pandas").transform(epochs)
        for step in (MultiscaleSampleEntropy(5), TimeDomainFeatures(["sd", "rmssd"]))
    )
    # Epochs of one subject are alike, so a subject must never be on both sides of a fold.
    tables = {"SD and RMSSD": np.log(amplitude), "Entropy": entropy}
    show("Scores", compare_feature_sets(tables, condition, subjects=subject), index=True)

    means = entropy.groupby("record").mean()
    channels = list(X.iloc[0])[:8]
    conditions = [name.split("/")[0] for name in means.index]
    figure, axes = panels(
        -(-len(channels) // 4), min(len(channels), 4), height=1.6, sharex=True, sharey=True
    )
    for channel, ax in zip(channels, axes.flat, strict=False):
        plot_profiles(means, conditions, measure=f"{channel}__mse", legend=False, ax=ax)
        ax.set(title=channel, ylabel="Sample entropy")
        ax.label_outer()
    save(figure, options.figures, "eeg", source, "mean ± SE over subjects")


if __name__ == "__main__":
    run(main)
