"""The columns of a feature table that a figure shows, split by group."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from skmse._checks import check_choice
from skmse._tables import as_frame, features_of, labels_for, levels_of
from skmse._transformers.names import Feature, is_declared, parse_name

ERRORS = {"se": "mean ± SE", "sd": "mean ± SD", "ci": "mean and 95% CI", None: "mean"}


def select(
    features: Any,
    groups: Any,
    error: str | None,
    kind: str,
    subjects: pd.Series | None = None,
    **chosen: str | None,
) -> tuple[dict[Any, pd.DataFrame], dict[str, Feature]]:
    """Return each group's values of the columns to be drawn, and what their names say.

    `kind` is "scale" or "band". With `subjects`, the values are indexed by them.
    """
    check_choice("error", error, tuple(ERRORS))
    frame = as_frame(features)
    if groups is not None:
        groups = labels_for(frame, groups, "groups", isinstance(features, pd.DataFrame))
    numbers = features_of(frame, groups, subjects)
    parsed = {name: parse_name(str(name)) for name in numbers.columns}
    columns = {name: feature for name, feature in parsed.items() if getattr(feature, kind)}
    single = _without_scales(parsed, chosen["measure"], bool(columns)) if kind == "band" else {}
    if not (columns or single):
        example = "mse_1, made without" if kind == "scale" else "mse_short_mean, made with"
        raise ValueError(
            f"features has no columns such as {example} bands and with "
            "set_output(transform='pandas')."
        )
    if single and chosen["pool"] is not None:
        raise ValueError(f"pool is for bands, and {next(iter(single))!r} has none.")
    columns = single or _narrowed(columns, chosen)

    numbers = numbers[list(columns)]
    if subjects is not None:
        numbers = numbers.set_axis(pd.Index(subjects))
    if groups is None:
        return {"all": numbers}, columns
    return {name: numbers[(groups == name).to_numpy()] for name in levels_of(groups)}, columns


def entry_of(group: Any, values: pd.DataFrame) -> str:
    """Name a group in a legend, with how many values it has."""
    sizes = dict.fromkeys([values.count().min(), values.count().max()])
    return f"{group} (n = " + "\N{EN DASH}".join(map(str, sizes)) + ")"


def half_width(values: pd.DataFrame, error: str | None) -> pd.Series | None:
    """Return the length of each column's error bar."""
    if error == "ci":
        quantiles: np.ndarray = stats.t.ppf(0.975, values.count() - 1)
        return values.sem() * quantiles
    return {"se": values.sem(), "sd": values.std(), None: None}[error]


def _without_scales(
    parsed: dict[str, Feature], measure: str | None, has_bands: bool
) -> dict[str, Feature]:
    """Return the one that is asked for or, in a table without bands, all of them."""
    plain = {name: each for name, each in parsed.items() if not (each.scale or each.band)}
    plain = {name: each for name, each in plain.items() if isinstance(name, str)}
    if measure is None:
        declared = {name: each for name, each in plain.items() if is_declared(name)}
        return {} if has_bands else declared or plain
    named = {
        name: each for name, each in plain.items() if measure in (name, name.rpartition("__")[2])
    }
    if plain and not has_bands and len(named) != 1:
        return {check_choice("measure", measure, list(plain)): Feature(measure)}
    return named if len(named) == 1 else {}


def _narrowed(columns: dict[str, Feature], chosen: dict[str, str | None]) -> dict[str, Feature]:
    """Keep the columns of one measure and one pool, which must be named if there are several."""
    for field, value in chosen.items():
        present = list(dict.fromkeys(getattr(feature, field) for feature in columns.values()))
        if value is None and len(present) == 1:
            continue
        # A union's prefix may be left out where that is clear.
        ending = [each for each in present if each.endswith(f"__{value}")]
        is_clear = len(ending) == 1 and value not in present
        wanted = ending[0] if is_clear else check_choice(field, value, present)
        columns = {name: each for name, each in columns.items() if getattr(each, field) == wanted}
    return columns
