"""Figures as a journal takes them: at column width, as vectors, lettered, with one legend."""

from pathlib import Path
from string import ascii_uppercase

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

ONE_COLUMN, TWO_COLUMNS = 89 / 25.4, 183 / 25.4
COLOURS = ("#0072B2", "#D55E00", "#009E73")

plt.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 8,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "lines.linewidth": 1,
        "pdf.fonttype": 42,  # text stays text
    }
)


def panels(
    rows: int, columns: int, height: float = 1.9, **options: object
) -> tuple[Figure, np.ndarray]:
    """Return a figure and its grid of axes."""
    size = (ONE_COLUMN if columns == 1 else TWO_COLUMNS, height * rows + 0.45)
    options = {"figsize": size, "layout": "constrained", "squeeze": False} | options
    return plt.subplots(rows, columns, **options)


def _add_legend(figure: Figure, entries: list[tuple[object, str]]) -> None:
    """Put it above the panels, in as many columns as fit the figure's width."""
    handles, labels = zip(*entries, strict=True)
    for n_columns in range(len(entries), 0, -1):
        legend = figure.legend(
            handles, labels, loc="outside upper center", ncols=n_columns, frameon=False
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        if n_columns == 1 or legend.get_window_extent().width < figure.bbox.width:
            return
        legend.remove()


def save(figure: Figure, folder: Path, name: str, source: str, key: str) -> None:
    """Letter the panels, add the legend and the key, and save a PDF and a PNG."""
    entries = {}
    for letter, ax in zip(ascii_uppercase, figure.axes, strict=False):
        if len(figure.axes) > 1:
            ax.set_title(letter, loc="left", fontweight="bold", fontsize=9)
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            if ax.get_legend() is None:
                # A group's size is given only if it is the same in every panel.
                group = label.partition(" (n = ")[0]
                is_same = entries.get(group, (None, label))[1] == label
                entries[group] = handle, label if is_same else group
    if entries:
        _add_legend(figure, list(entries.values()))
    note = "Simulated data. " * source.startswith("Simulated") + f"Shown: {key}."
    figure.supxlabel(note, x=0.01, ha="left", fontsize=7, color="0.3", parse_math=False, wrap=True)
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.pdf")
    figure.set_layout_engine("none")  # laying it out again would take longer than drawing it
    figure.savefig(folder / f"{name}.png", dpi=150)
    plt.close(figure)
    print(f"Saved {folder / name}.pdf and .png ({source}; {key})")
