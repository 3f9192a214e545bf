"""WFDB beat annotations, through the wfdb package."""

from pathlib import Path

import numpy as np

from skmse._arrays import Floats
from skmse._extras import import_extra
from skmse.io._beats import intervals_between

_USUAL_SUFFIXES = {".atr", ".ann", ".ecg", ".qrs", ".qrsc", ".gqrs", ".sqrs", ".wqrs", ".xqrs"}
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def is_annotation(path: Path, content: bytes) -> bool:
    """Tell by its closing zero word, and by its suffix or the header beside it."""
    suffix = path.suffix.lower()
    has_header = suffix not in (".dat", ".txt", ".csv") and path.with_suffix(".hea").exists()
    return content.endswith(b"\0\0") and (suffix in _USUAL_SUFFIXES or has_header)


def read_annotation(path: Path, fs: float | None) -> Floats:
    """Return the intervals in seconds between all beats, normal or not."""
    wfdb = import_extra("wfdb", "wfdb")
    record = str(path.absolute().with_suffix(""))
    if "::" in record:  # wfdb opens files through fsspec, for which this chains URLs
        raise ValueError("wfdb cannot open a path that holds '::'. Rename it.")
    try:
        annotation = wfdb.rdann(record, path.suffix[1:])
    except Exception as error:  # wfdb does not check its input
        raise ValueError(f"It could not be read as WFDB annotations: {error!r}") from None
    fs = fs or annotation.fs
    if not fs:
        raise ValueError("It gives no sampling rate. Put its .hea file beside it, or pass fs=.")
    beats = annotation.sample[np.isin(annotation.symbol, _BEAT_SYMBOLS)]
    return intervals_between(beats.astype(np.float64), fs)
