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
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from skmse import __version__
from skmse._checks import (
    check_choice,
    is_integer,
)
from skmse._transformers.names import transformers
from skmse.io._options import READ_DEFAULTS
from skmse.preprocessing._base import steps_in_recipes

Settings = dict[str, Any]

FORMAT = 1
MEASURES = {cls._measure_type.command: cls for cls in transformers() if cls._measure_type.command}
MEASURES["hrv"] = MEASURES["time"]
STEPS = steps_in_recipes()

_TITLE = (
    "# skmse recipe. To make the table again: skmse features FOLDER -o CSV --recipe THIS_FILE\n"
)
_SEAL = "\n# skmse replaces this file only while it is unedited: {}\n"
_READ: Settings = {
    "pattern": None,
    "subjects": None,
    "periods": None,
    "epoch": None,
    "columns": [],
    "signals": [],
    **READ_DEFAULTS,
}
_TABLE: Settings = {
    "first": None,
    "window": None,
    "step": None,
    "aggregate": [],
    "quality": False,
    "max_rejected": None,
}
_DESIGN: Settings = {
    "paired": False,
    "visit": None,
    "covariates": [],
    "outcome": None,
    "correction": "holm-sidak",
}
OF_AN_ENTRY = ("measure", "signal", "difference")
"""What an entry under ``[measures]`` may say, beside the parameters of its measure."""
_SECTIONS = ("read", "table", "steps", "measures", "design", "versions")
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "scikit-learn")
_NOT_SETTINGS = ("n_jobs", "verbose")
_LARGEST = 2**20
_PRESETS = Path(__file__).with_name("presets")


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
    design: Settings = field(default_factory=_DESIGN.copy)

    def __setstate__(self, state: Settings) -> None:
        """Give a pickled recipe the defaults of the settings that came after it."""
        vars(self).update(state)
        self.read = _READ | self.read
        self.table = _TABLE | self.table
        self.design = _DESIGN | state.get("design", {})

    def find(self, name: str, folder: Path) -> Path:
        """Look for a file that it names from the recordings' folder, and else from its own."""
        bases = [folder.parent if folder.is_file() else folder]
        bases.append(self.path.parent if self.path else Path())
        places = [base.resolve() / Path(name).expanduser() for base in bases]
        return next((place for place in places if place.exists()), places[0].resolve())


def code_of(name: str, settings: Settings) -> Any:
    """Return which measure an entry is."""
    return settings.get("measure", name)


def presets() -> list[str]:
    """Name the recipes that come with skmse."""
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def preset(name: str) -> Recipe:
    """Read one of them."""
    recipe = load(_PRESETS / f"{check_choice('preset', name, presets())}.toml")
    recipe.path = None
    return recipe


def parameters_of(cls: type) -> list[str]:
    """List the parameters of a step or a measure that a recipe may set."""
    return [name for name in inspect.signature(cls).parameters if name not in _NOT_SETTINGS]


def current_versions() -> Settings:
    """Return the versions of all that the values depend on."""
    own = {"skmse": __version__, "python": platform.python_version()}
    return own | _versions_of_libraries()


@cache
def _versions_of_libraries() -> Settings:
    return {name: version(name) for name in _LIBRARIES}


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
    recipe.design |= _check_keys(sections.get("design", {}), _DESIGN, "design.")
    for name, settings in _check_keys(sections.get("steps", {}), STEPS, "steps.").items():
        recipe.steps[name] = _check_keys(settings, parameters_of(STEPS[name]), f"steps.{name}.")
    recipe.measures = _entries(sections.get("measures", {}))
    recipe.versions = _check_keys(sections.get("versions", {}), current_versions(), "versions.")
    return recipe


def _sealed(text: str) -> str:
    """Append a checksum, by which an unedited file is known."""
    return text + _SEAL.format(hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12])


def _check_format(number: Any) -> None:
    """Require a format that this release can read."""
    if not is_integer(number) or number < 1:
        raise ValueError(f"A recipe needs the line format = {FORMAT}, got {number!r}.")
    if number > FORMAT:
        raise ValueError(
            f"It has format = {number}, but this skmse reads up to {FORMAT}. Upgrade it."
        )


def _entries(section: Any) -> dict[str, Settings]:
    """Check the entries of measures. One that is not named by its code must say which it is."""
    entries = section.items() if isinstance(section, dict) else ()
    named = [name for name, each in entries if isinstance(each, dict) and "measure" in each]
    for name, settings in _check_keys(section, [*MEASURES, *named], "measures.").items():
        if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name):
            raise ValueError(f"measures.{name} needs a name of letters, digits and single _.")
        code = code_of(name, settings) if name in named else name
        check_choice(f"measures.{name}.measure", code, sorted(MEASURES))
        _check_keys(settings, [*parameters_of(MEASURES[code]), *OF_AN_ENTRY], f"measures.{name}.")
    return dict(section)


def _check_keys(section: Any, known: Iterable[str], prefix: str) -> Settings:
    """Require a table with only known keys."""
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
    """Replace one value by another, at any depth."""
    if isinstance(value, Mapping):
        return {key: _replaced(each, old, new) for key, each in value.items()}
    return new if value == old else value
