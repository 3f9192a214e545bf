import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from skmse._references import REFERENCES
from skmse.study._recipe import MEASURES
from tests.helpers import pink, write_files

HOSTILE = "<img src=x onerror=\"document.title='run'\">"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += f"{data}|"


@pytest.fixture
def report(run, tmp_path):
    clean = {
        f"{group}/s{k}{len(group)}.txt": 0.8 + 0.02 * pink(900, k)
        for k in range(3)
        for group in ("a", HOSTILE)
    }
    faulty = 0.8 + 0.02 * pink(900)
    faulty[::9] = 1.7
    folder = write_files(
        tmp_path / "in", {**clean, f"a/z{HOSTILE}.txt": faulty, "a/bad.txt": HOSTILE}
    )
    given = (
        "--ectopic",
        "--measures",
        "mse,dfa",
        "--bands",
        "<b>=1-2",
        "--report",
        tmp_path / "r.html",
    )
    assert run(folder, *given)[0] == 1
    return tmp_path / "r.html"


def assert_whole_and_inert(html):
    page = Page(html)
    assert not page.tags & {"img", "script", "link", "iframe"}
    assert not page.attributes & {"src", "onerror"}
    assert re.search(r"7\| recordings measured\W+1\| needs a look\W+1\| file failed", page.text)
    assert "a/bad.txt|: It holds no series" in page.text
    assert f"|{HOSTILE}|a|\n|Subjects|3|4|" in page.text
    assert page.text.index(f"z{HOSTILE}|a|900|") < page.text.index("s01|a|900|")
    assert re.search(r"10\d that look ectopic", page.text)
    assert "sample entropy (Richman and Moorman 2000; Costa et al. 2002)" in page.text
    assert "10.1063/1.166141" in page.text


def test_the_page(report):
    assert_whole_and_inert(report.read_text(encoding="utf-8"))


def test_in_a_browser(report, tmp_path):
    browser = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if browser is None:
        pytest.skip("no Chromium on PATH")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    command += ["--host-resolver-rules=MAP * ~NOTFOUND", report.as_uri()]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert "<title>Entropy report: in</title>" in result.stdout
    assert_whole_and_inert(result.stdout)


def test_every_measure_has_its_references():
    for cls in MEASURES.values():
        assert set(cls._measure_type.source.split("; ")) <= set(REFERENCES)
