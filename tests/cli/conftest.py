import pandas as pd
import pytest

from skmse._cli.main import main
from tests.helpers import sampled_rr, write_files


@pytest.fixture
def folder(tmp_path):
    names = ["a/s1.txt", "a/s2.txt", "b/s3.txt"]
    return write_files(tmp_path / "in", {name: sampled_rr(2000, k) for k, name in enumerate(names)})


@pytest.fixture
def run(tmp_path, capsys):
    """Run the command; return its status, its table or None, and its messages."""

    def run(folder, *arguments, output=tmp_path / "out.csv"):
        try:
            status = main(["features", str(folder), "-o", str(output), *map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        table = None
        if status < 2 and output.exists():
            table = pd.read_csv(output, dtype=str).set_index("record")
            numbers = table.columns.drop(["group", "period", "sex"], errors="ignore")
            table = table.astype(dict.fromkeys(numbers, float))  # to the last bit
        assert not list(tmp_path.rglob("*.tmp"))
        return status, table, capsys.readouterr().err

    return run
