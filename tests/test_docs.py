"""The code in the README and the manual runs, and the reference matches the package."""

import re
import shlex

import matplotlib.pyplot as plt
import pytest

from skmse import _limits
from skmse._cli.main import main
from skmse.datasets import make_cohort
from tests.helpers import ROOT, write_files
from tests.test_stability import MODULES, signatures

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_runs_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    X, y = make_cohort(2, random_state=0)
    write_files(tmp_path, {f"recordings/{y[record]}/{record}.txt": x for record, x in X.items()})
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "page"}
    for code in re.findall(r"(?s)```python\n(.*?)```", text):
        exec(compile(code, page.name, "exec"), namespace)
    plt.close("all")
    for command in re.findall(r"(?m)^skmse (features .*)", text):
        assert main(shlex.split(command)) == 0
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        assert (page.parent / target).exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in text_of(target).lower()
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_the_reference_has_every_name_with_its_signature():
    reference = dict(re.findall(r"`(\w+)(\(.*?\)|)`", text_of("api.md"))[::-1])
    for key, actual in signatures().items():
        module, _, name = key.rpartition(".")
        if module in MODULES:
            assert actual.startswith(reference[name].removesuffix("...)"))
            assert reference[name] or name.endswith("Warning")


def test_the_page_on_limits_has_each_limit():
    spelled = {_limits.MAX_PATTERNS: "2⁶²", _limits.MAX_FILE_BYTES: "512 MiB"}
    for name, value in vars(_limits).items():
        if name.startswith("MAX_"):
            assert spelled.get(value, f"{value:,}") in text_of("limits.md")
