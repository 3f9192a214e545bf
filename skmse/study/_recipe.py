"""A recipe: every setting that decides a table, as plain data, and its TOML file.

TOML has no null, so None is written as "none".
"""

import hashlib
import inspect
import os
import platform
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from skmse import __version__
from skmse._checks import is_integer
from skmse._measures.time_domain import HRV
from skmse._transformers.names import transformers
from skmse.io._options import READ_DEFAULTS
from skmse.preprocessing import ArtifactCorrector, Dequantizer, EctopicFilter

Settings = dict[str, Any]

FORMAT = 1
MEASURES = {cls._measure_type.command: cls for cls in transformers() if cls._measure_type.command}
MEASURES["hrv"] = MEASURES["time"]
PRESETS: dict[str, Settings] = {
    "hrv": {"measures": HRV, "unit": "ms"},
    "ectopic": {"fill": "nan"},
}
"""Where a recipe's defaults differ from those of the class."""
STEPS = {"correct": ArtifactCorrector, "ectopic": EctopicFilter, "dequantize": Dequantizer}

_TITLE = (
    "# skmse recipe. To make the table again: skmse features FOLDER -o CSV --recipe THIS_FILE\n"
)
_SEAL = "\n# skmse replaces this file only while it is unedited: {}\n"
_READ: Settings = {
    "pattern": None,
    "subjects": None,
    "periods": None,
    "columns": [],
    **READ_DEFAULTS,
}
_TABLE: Settings = {"first": None, "window": None, "step": None, "aggregate": [], "quality": False}
_SECTIONS = ("read", "table", "steps", "measures", "versions")
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "scikit-learn")
_NOT_SETTINGS = ("n_jobs", "verbose")
_LARGEST = 2**20


@dataclass
class Recipe:
    """How to read, cut, clean and measure. `steps` and `measures` hold those that are chosen."""

    read: Settings = field(default_factory=_READ.copy)
    table: Settings = field(default_factory=_TABLE.copy)
    steps: dict[str, Settings] = field(default_factory=dict)
    measures: dict[str, Settings] = field(default_factory=dict)
    versions: Settings = field(default_factory=dict)
    """Those that it was written with."""
    path: Path | None = None
    """The file that it was read from."""

    def find(self, name: str, folder: Path) -> Path:
        """Look for a file that it names from the recordings' folder, and else from its own."""
        bases = [folder.parent if folder.is_file() else folder]
        bases.append(self.path.parent if self.path else Path())
        places = [base.resolve() / Path(name).expanduser() for base in bases]
        return next((place for place in places if place.exists()), places[0].resolve())


def parameters_of(cls: type) -> list[str]:
    """List the parameters of a step or a measure that a recipe may set."""
    return [name for name in inspect.signature(cls).parameters if name not in _NOT_SETTINGS]


def current_versions() -> Settings:
    """Return the versions of all that the values depend on."""
    own = {"skmse": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}


def dumps(recipe: Recipe) -> str:
    """Write a recipe, with the versions that run now."""
    sections = {name: getattr(recipe, name) for name in _SECTIONS}
    content = {"format": FORMAT, **sections, "versions": current_versions()}
    return _sealed(_TITLE + tomli_w.dumps(_replaced(content, None, "none")))


def is_as_written(path: Path, is_input: bool) -> bool:
    """Tell a recipe that skmse wrote, and that nobody has edited since.

    Those of 0.1.0 have no seal. One whose layout is untouched passes, unless it is being used.
    """
    with path.open("rb") as file:
        text = file.read(_LARGEST).decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
    if not text.startswith(_TITLE):
        return False
    if text == _sealed(text.rpartition(_SEAL.partition("{")[0])[0]):
        return True
    if is_input or not re.search(r'(?m)^skmse = "0\.1\.0"$', text):
        return False
    try:
        return text == _TITLE + tomli_w.dumps(tomllib.loads(text))
    except (ValueError, RecursionError):
        return False


def load(path: Path) -> Recipe:
    """Read a recipe. Its values are checked when a study is made from it."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise ValueError("It is larger than the limit of 1 MiB.")
        recipe = from_dict(tomllib.loads(content.decode("utf-8-sig")))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None
    recipe.path = path
    return recipe


def from_dict(content: Mapping[str, Any]) -> Recipe:
    """Make a recipe of a copy of what its file would hold."""
    sections = _replaced(_plain(content), "none", None)
    _check_format(sections.pop("format", None))
    _check_keys(sections, _SECTIONS, "")
    recipe = Recipe()
    recipe.read |= _check_keys(sections.get("read", {}), _READ, "read.")
    recipe.table |= _check_keys(sections.get("table", {}), _TABLE, "table.")
    recipe.steps = _chosen(sections.get("steps", {}), STEPS, "steps.")
    recipe.measures = _chosen(sections.get("measures", {}), MEASURES, "measures.")
    recipe.versions = _check_keys(sections.get("versions", {}), current_versions(), "versions.")
    return recipe


def _sealed(text: str) -> str:
    return text + _SEAL.format(hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12])


def _check_format(number: Any) -> None:
    if not is_integer(number) or number < 1:
        raise ValueError(f"A recipe needs the line format = {FORMAT}, got {number!r}.")
    if number > FORMAT:
        raise ValueError(
            f"It has format = {number}, but this skmse reads up to {FORMAT}. Upgrade it."
        )


def _chosen(section: Any, classes: Mapping[str, type], prefix: str) -> dict[str, Settings]:
    return {
        name: _check_keys(settings, parameters_of(classes[name]), f"{prefix}{name}.")
        for name, settings in _check_keys(section, classes, prefix).items()
    }


def _check_keys(section: Any, known: Iterable[str], prefix: str) -> Settings:
    if not isinstance(section, dict):
        raise ValueError(f"{prefix[:-1]} must be a table, as in [{prefix[:-1]}], got {section!r}.")
    for key in section:
        if key not in known:
            raise ValueError(f"It has an unknown key {prefix}{key}; there are {', '.join(known)}.")
    return section


def _plain(value: Any) -> Any:
    """Copy a value into the types that TOML has."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple) or (isinstance(value, range) and len(value) <= _LARGEST):
        return [_plain(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _replaced(value: Any, old: Any, new: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _replaced(each, old, new) for key, each in value.items()}
    return new if value == old else value
