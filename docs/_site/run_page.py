"""Run the blocks of a page in order, and save what each prints and draws under its number."""

import re
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path

BLOCK = re.compile(r"(?s)```(python|sh)\n(.*?)```\n")


def _run(language: str, code: str, names: dict[str, object]) -> None:
    from skmse._cli.main import main

    if language == "python":
        exec(code, names)
    elif main(shlex.split(code)[1:]):
        sys.exit(f"This failed: {code}")


def main(page: Path) -> None:
    """Write into the working directory."""
    import matplotlib.pyplot as plt

    names: dict[str, object] = {}
    for number, block in enumerate(BLOCK.finditer(page.read_text(encoding="utf-8"))):
        stem = f"{page.stem}-{number}"
        with open(f"{stem}.txt", "w", encoding="utf-8") as printed, redirect_stdout(printed):
            _run(*block.groups(), names)
        for figure in plt.get_fignums():
            plt.figure(figure).savefig(f"{stem}-{figure}.png", dpi=100)
        plt.close("all")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        main(Path(argument))
