"""Run the tutorial, the how-tos and the examples, and put what they print and draw on the pages."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from _site import run_page

_FOLDER = "_outputs"
_PAGES = ("tutorial", "howto")  # the second uses the files that the first writes
_EXAMPLE = re.compile(r"<!-- (run|show) (\w+)\.py( --figures)? -->")


def _run(folder: Path, arguments: list[Any]) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    environment = os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    if done.returncode:
        raise RuntimeError(f"{folder.name} failed:\n{done.stderr.decode()}")
    (folder / "printed.txt").write_bytes(done.stdout)


def _run_all(app: Sphinx) -> None:
    docs = Path(app.srcdir)
    jobs = {"pages": [run_page.__file__, *(docs / f"{page}.md" for page in _PAGES)]}
    for verb, name, draws in _EXAMPLE.findall((docs / "examples.md").read_text(encoding="utf-8")):
        if verb == "run":
            jobs[name] = [docs.parent / "examples" / f"{name}.py"]
        if draws:
            jobs[name] += ["--figures", ".", *(["--quick"] if app.config.quick else [])]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(_run, [docs / _FOLDER / name for name in jobs], jobs.values()))


def _included(path: str, *options: str) -> str:
    return "\n".join([f"```{{literalinclude}} {path}", *options, "```\n"])


def _printed(path: str) -> str:
    return _included(path, ":language: none", ":class: output")


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{title}</summary>\n\n{content}\n</details>\n"


def _figures(docs: Path, pattern: str) -> list[str]:
    paths = [path.relative_to(docs) for path in sorted(docs.glob(pattern))]
    return [f"![The figure that this draws]({path.as_posix()})\n" for path in paths]


def _with_outputs(docs: Path, page: str, text: str) -> str:
    numbers = count()

    def complete(block: re.Match[str]) -> str:
        stem = f"{_FOLDER}/pages/{page}-{next(numbers)}"
        parts = [block[0]]
        if (docs / f"{stem}.txt").stat().st_size:
            parts.append(_printed(f"{stem}.txt"))
        if "--report report.html" in block[0]:
            parts.append(f"Here is {{download}}`that report <{_FOLDER}/pages/report.html>`.\n")
        return "\n".join([*parts, *_figures(docs, f"{stem}-*.png")])

    return run_page.BLOCK.sub(complete, text)


def _with_examples(docs: Path, text: str) -> str:
    def complete(comment: re.Match[str]) -> str:
        verb, name, draws = comment.groups()
        parts = [_folded(f"The source of {name}.py", _included(f"../examples/{name}.py"))]
        if verb == "run":
            printed = _printed(f"{_FOLDER}/{name}/printed.txt")
            parts.append(_folded("What it prints", printed) if draws else printed)
        return "\n".join([*parts, *_figures(docs, f"{_FOLDER}/{name}/*.png")])

    return _EXAMPLE.sub(complete, text)


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if page in _PAGES:
        source[0] = _with_outputs(Path(app.srcdir), page, source[0])
    elif page == "examples":
        source[0] = _with_examples(Path(app.srcdir), source[0])


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx. ``-D quick=1`` runs the examples small."""
    app.add_config_value("quick", False, "env")
    app.connect("builder-inited", _run_all)
    app.connect("source-read", _complete)
    return {"parallel_read_safe": True}
