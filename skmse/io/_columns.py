"""Which column holds the series, and which its times."""

import re
from collections.abc import Sequence

_UNIT = r"(?:s|ms|secs?|msecs?|seconds|milliseconds)"
_RR = re.compile(rf"(?:rri?|ibi|nni?|interbeat)(?:interval+[es]?|s)?(?:in)?{_UNIT}?")
_TIME = re.compile(rf"(?:t|(?:phone|elapsed|beat)?time(?:stamp)?|date(?:time)?|sincestart){_UNIT}?")


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_rr(name: str) -> bool:
    """Tell whether a name plainly means RR intervals; "RR (1/min)" is a breathing rate."""
    return _RR.fullmatch(_letters(name)) is not None


def is_wanted(name: str, column: str | int | None) -> bool:
    """Tell whether a name is the one asked for or, failing that, plainly RR."""
    return name.casefold() == column.strip().casefold() if isinstance(column, str) else is_rr(name)


def find_time(names: Sequence[str]) -> int | None:
    """Return the position of the last column that plainly holds times."""
    return max((k for k, name in enumerate(names) if _TIME.fullmatch(_letters(name))), default=None)


def choose(names: Sequence[str], used: Sequence[int], column: str | int | None, hint: str) -> int:
    """Return the position of the series among the `used` columns, or list them and ask."""
    if column is None:
        found = list(used) if len(used) == 1 else [k for k in used if is_rr(names[k])]
        problem = "It has several columns, and not exactly one is plainly RR, IBI or NN."
    elif isinstance(column, str):
        found = [k for k in used if names[k] == column]
        found = found or [k for k in used if is_wanted(names[k], column)]
        problem = f"It has {'more than one' if found else 'no'} column {column!r}."
    else:
        found, problem = [k for k in used if k == column], f"It has no column {column}."
    if len(found) != 1:
        listed = ", ".join(f"{k}: {names[k]!r:.40}" if names[k] else f"{k}" for k in used[:40])
        raise ValueError(f"{problem} Pass column= with a name or position from: {listed}.{hint}")
    return found[0]
