"""Which column of a record is meant."""

from skmse._advice import refusal
from skmse._intervals.header import is_rr
from skmse.io._ecg import is_lead
from skmse.io._names import is_label, is_time, is_wanted
from skmse.io._record import Column, Record

_MOST_LISTED = 40


def choose(record: Record, wanted: str | int | None, is_ecg: bool = False) -> Column:
    """Return the column that is asked for, or list them all and ask."""
    columns = record.columns
    if wanted is None and is_ecg:
        found = _first_lead(record)
        problem = "It has several columns, and none is plainly an ECG."
    elif wanted is None:
        found = _plain_choices(record)
        problem = "It has several columns, and not exactly one is plainly RR, IBI or NN."
    elif isinstance(wanted, str):
        found = [k for k in columns if columns[k].name == wanted]
        found = found or [k for k in columns if is_wanted(columns[k].name, wanted)]
        problem = f"It has {'more than one' if found else 'no'} column {wanted!r}."
    else:
        found = [k for k in columns if k == wanted]
        problem = f"It has no column {wanted}."
    if len(found) == 1:
        return columns[found[0]]

    names = [f"{k}: {each.name!r:.40}" if each.name else f"{k}" for k, each in columns.items()]
    remedy = f"{record.hint.remedy} Pass {{column}} with a name or position from:".strip()
    detail = ", ".join(names[:_MOST_LISTED]) + "."
    if wanted is None and _could_be_subjects(record):
        detail += " If each is a subject, read_cohort takes this file."
    raise refusal(problem, remedy, detail)


def is_only_series(record: Record) -> bool:
    """Tell whether a record has one column, but for text and labels."""
    return sum(not each.is_text for each in _unlabelled(record).values()) <= 1


def _plain_choices(record: Record) -> list[int]:
    columns = _unlabelled(record)
    if len(columns) == 1:
        return list(columns)
    by_format = [k for k, each in record.columns.items() if each.holds]
    by_name = [k for k, each in record.columns.items() if is_rr(each.name) and not each.is_other]
    numeric = [k for k, each in columns.items() if not each.is_text]
    is_bare = len(numeric) == 1 and not any(each.name for each in columns.values())
    return by_format or by_name or (numeric if is_bare and not record.hint else [])


def _first_lead(record: Record) -> list[int]:
    signals = {
        k: each for k, each in record.columns.items() if not (each.is_text or is_time(each.name))
    }
    leads = [k for k, each in signals.items() if is_lead(each.name)]
    are_all_voltages = all(each.unit == "mV" for each in signals.values())
    return leads[:1] or list(signals)[: 1 if are_all_voltages else None]


def _unlabelled(record: Record) -> dict[int, Column]:
    if record.labels is None:
        return record.columns
    return {k: each for k, each in record.columns.items() if not is_label(each.name)}


def _could_be_subjects(record: Record) -> bool:
    return sum(not (each.is_text or is_time(each.name)) for each in record.columns.values()) > 1
