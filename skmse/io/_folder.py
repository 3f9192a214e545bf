"""Which files of a folder are recordings, and what they are called."""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_STRAY_NAMES = {"__macosx", "$recycle.bin", "system volume information", "icon\r", "__pycache__"}
_STRAY_STEMS = {"readme", "license", "licence", "annotators", "sha256sums", "md5sums"}
# Any other file is taken for a recording, so that one in a wrong format is not passed over.
_STRAY_SUFFIXES = {
    *(".db", ".ini", ".lnk", ".tmp", ".bak", ".hea", ".xws", ".md", ".rst", ".html", ".pdf"),
    *(".doc", ".docx", ".pptx", ".png", ".jpg", ".jpeg", ".svg", ".py", ".r", ".m", ".ipynb"),
}


class Record(NamedTuple):
    """One file of a cohort."""

    name: str
    group: str | None
    path: Path


def find_records(folder: Path, ignore: Path | None = None) -> list[Record]:
    """List the recordings at any depth, in the order of their paths."""
    if not folder.is_dir():
        kind = NotADirectoryError if folder.exists() else FileNotFoundError
        raise kind(f"{folder} is not a folder.")
    paths = [
        path.relative_to(folder)
        for path in _walk(folder, ())
        if ignore is None or os.path.realpath(path) != str(ignore)
    ]
    if not paths:
        raise ValueError(f"{folder} holds no recordings.")

    # The shortest name that is unique: nsr001, then day/nsr001, then day/nsr001.txt.
    forms = [
        (_stem(path), (path.parent / _stem(path)).as_posix(), path.as_posix()) for path in paths
    ]
    uses = Counter(name for names in forms for name in set(names))
    return [
        Record(
            next((name for name in names if uses[name] == 1), names[-1]),
            path.parts[0] if len(path.parts) > 1 else None,
            folder / path,
        )
        for path, names in zip(paths, forms, strict=True)
    ]


def _walk(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in above:  # a link back to a folder that holds it
        return
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if path.name.startswith((".", "~$")) or path.name.casefold() in _STRAY_NAMES:
            continue
        if path.is_dir():
            yield from _walk(path, (*above, folder.resolve()))
        elif not _is_stray(path):
            yield path


def _is_stray(path: Path) -> bool:
    suffix = path.suffix.casefold()
    return (
        suffix in _STRAY_SUFFIXES
        or path.stem.casefold() in _STRAY_STEMS
        or path.name == "RECORDS"
        or path.name.endswith("~")
        or (suffix == ".dat" and path.with_suffix(".hea").exists())  # a WFDB waveform
    )


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.casefold() == ".gz" else path.stem
