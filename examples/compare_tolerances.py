"""Compare fixed with varying tolerance, after Castiglioni et al. (2017).

The first part repeats the paper's experiment on simulated noise, and checks its statements.
The second compares groups at each scale, on several signals for each subject. Its
simulated groups differ by construction, and say nothing about sex.
"""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from _study import can_compare, make_parser, panels, read_signals, run, save, show, simulate
from sklearn.compose import ColumnTransformer

from skmse import MultiscaleSampleEntropy, coarse_grain
from skmse.datasets import make_noise
from skmse.plot import plot_profiles
from skmse.preprocessing import ArtifactCorrector
from skmse.stats import compare_groups

COLOURS, TOLERANCES = ["white", "pink", "brown"], ["fixed", "varying"]
SCALES, R = np.arange(1, 31), 0.2


def estimator(tolerance: str, m: int) -> MultiscaleSampleEntropy:
    """Return the paper's estimator."""
    mse = MultiscaleSampleEntropy(
        SCALES, m=m, r=R, tolerance=tolerance, coarse_graining="two_sided"
    )
    return mse.set_output(transform="pandas")


def check_statements(fixed: pd.DataFrame, varying: pd.DataFrame, colours: pd.Series) -> pd.Series:
    """Put a number to each of the paper's statements, and hold it to a criterion."""
    f, v = (table.groupby(colours).mean().T for table in (fixed, varying))
    sd_ratio = (fixed.groupby(colours).std() / varying.groupby(colours).std()).T.iloc[1:]
    gap, first = (v - f).abs().max(), f.iloc[0]
    margin = min(first["white"] - first["pink"], first["pink"] - first["brown"])
    gap_margin = min(gap["white"] - gap["pink"], gap["pink"] - gap["brown"])
    statements = {
        "Scale 1: white > pink > brown (margin > 0)": (margin, 0, np.inf),
        "White, varying: constant (range < 0.1)": (np.ptp(v["white"]), -np.inf, 0.1),
        "White, fixed: falls (every step < 0)": (f["white"].diff().max(), -np.inf, 0),
        "Pink, varying: rises (last - first > 0)": (v["pink"].iloc[-1] - first["pink"], 0, np.inf),
        "Pink, fixed: levels off (range from scale 10 < 0.1)": (
            np.ptp(f["pink"][9:]),
            -np.inf,
            0.1,
        ),
        "Pink: fixed is the lower (gap from scale 2 > 0)": ((v - f)["pink"][1:].min(), 0, np.inf),
        "Brown: rises (every step > 0)": (f["brown"].diff().min(), 0, np.inf),
        "Brown: the two coincide (gap < 0.01)": (gap["brown"], -np.inf, 0.01),
        "The gap: white > pink > brown (margin > 0)": (gap_margin, 0, np.inf),
        "White: fixed scatters less (every SD ratio < 1)": (sd_ratio["white"].max(), -np.inf, 1),
        "Pink: fixed scatters less (every SD ratio < 1)": (sd_ratio["pink"].max(), -np.inf, 1),
    }
    return pd.Series(
        {
            statement: f"{'holds' if low < value < high else 'FAILS'} {value:+.3f}"
            for statement, (value, low, high) in statements.items()
        }
    )


def noise_experiment(n_series: int, figures: Path) -> None:
    """Draw the paper's Figures 1 and 2 and the noise half of its Figure 9."""
    colours = pd.Series(pd.Categorical(np.repeat(COLOURS, n_series), COLOURS))
    X = [make_noise(8400, colour, random_state=seed) for seed, colour in enumerate(colours)]
    mse = {(t, m): estimator(t, m).transform(X) for t, m in product(TOLERANCES, (1, 2, 3))}
    verdicts = {
        f"m={m}": check_statements(mse["fixed", m], mse["varying", m], colours.astype(str))
        for m in (1, 2, 3)
    }
    show("The paper's statements on noise, which it makes for m=2", pd.DataFrame(verdicts), True)
    title = f"Simulated noise, {n_series} series of 8,400 samples, m = 2"

    figure, (axes,) = panels(1, 2)
    for tolerance, ax in zip(TOLERANCES, axes, strict=True):
        plot_profiles(mse[tolerance, 2], colours, error="sd", ax=ax)
        ax.set(title=f"{tolerance.capitalize()} tolerance", ylim=(0, 3.7))
    save(figure, figures, "tolerance_figure_1", title)

    figure, (axes,) = panels(1, 3)
    for colour, ax in zip(COLOURS, axes, strict=True):
        for tolerance, style in zip(TOLERANCES, ("k-o", "C1--s"), strict=True):
            sd = mse[tolerance, 2][colours == colour].std()
            ax.plot(SCALES, sd, style, markersize=3, label=tolerance)
        ax.set(title=colour.capitalize(), xlabel="Scale", ylabel="SD of the estimates", ylim=0)
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(frameon=False)
    save(figure, figures, "tolerance_figure_2", title)

    figure, ((left, right),) = panels(1, 2)
    tolerances = [
        [
            np.mean([R * y.std(ddof=1) for y in coarse_grain(x, t, method="two_sided")])
            for t in SCALES
        ]
        for x in X
    ]
    left.axhline(R, color="0.5", linestyle="--", linewidth=1)
    plot_profiles(pd.DataFrame(tolerances, columns=SCALES).add_prefix("r_"), colours, ax=left)
    left.set(ylabel="Varying tolerance (dashed: fixed)")
    plot_profiles(mse["fixed", 2] - mse["varying", 2], colours, ax=right)
    right.set(ylabel="Fixed minus varying entropy")
    save(figure, figures, "tolerance_figure_9", title)


def compare_signals(signals: pd.DataFrame, groups: pd.Series, source: str, figures: Path) -> None:
    """Test each signal between the groups at each scale, with m=1 as in the paper."""
    figure, axes = panels(2, signals.shape[1])
    has_groups, rows = can_compare(groups), []
    for tolerance, row in zip(TOLERANCES, axes, strict=True):
        steps = [(signal, estimator(tolerance, 1), signal) for signal in signals]
        table = ColumnTransformer(steps).set_output(transform="pandas").fit_transform(signals)
        for signal, ax in zip(signals, row, strict=True):
            own, tests = table.filter(like=f"{signal}__"), None
            if has_groups:
                tests = compare_groups(own, groups, test="mann-whitney", correction=None)
                for (a, b), pair in tests.groupby(["group_a", "group_b"]):
                    marks = "".join(np.where(pair["p"] < 0.05, "*", "."))
                    rows.append((signal, tolerance, f"{a} / {b}", marks))
            plot_profiles(own, groups, error="ci", comparison=tests, ax=ax)
            ax.set_title(f"{tolerance.capitalize()} tolerance")
    if has_groups:
        columns = ["signal", "tolerance", "groups", "scales 1 to 30"]
        show(
            "Mann-Whitney at each scale; * p < 0.05, unadjusted",
            pd.DataFrame(rows, columns=columns),
        )
    key = "* p < 0.05" if has_groups else "not tested"
    save(figure, figures, "tolerance_groups", f"{source}; {key}")


def main() -> None:
    """Run the study."""
    parser = make_parser(__doc__, "recordings, a subfolder for each group")
    parser.add_argument("--columns", nargs="+", help="the signals in each file; RR by default")
    options = parser.parse_args()
    if options.folder:
        columns = {name: name for name in options.columns} if options.columns else {"RR": None}
        signals, groups = read_signals(options.folder, columns)
        signals = signals.apply(ArtifactCorrector().transform)
    else:
        rng, n_each = np.random.default_rng(0), 4 if options.quick else 42
        groups = pd.Series(["female", "male"] * n_each)
        extra = groups.map({"female": 0, "male": 0.05})
        kinds = {"IBI": (850, 60, 0.35), "SBP": (120, 8, 0.1), "DBP": (70, 5, 0.15)}
        signals = pd.DataFrame(
            {
                signal: [simulate(8400, mean, sd, white + more, rng) for more in extra]
                for signal, (mean, sd, white) in kinds.items()
            }
        )
    noise_experiment(3 if options.quick else 100, options.figures)
    source = str(options.folder or "Simulated data")
    print(f"\n{source}: {groups.value_counts().to_dict()}")
    compare_signals(signals, groups, source, options.figures)


if __name__ == "__main__":
    run(main)
