"""`referee curve`."""

import json
from pathlib import Path

import pytest

from experiments.cli import main


def test_the_curve_is_printed_plotted_and_exported(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("trace.txt").write_text("7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1")

    def run(*options):
        with pytest.raises(SystemExit) as stop:
            main(["curve", "trace.txt", *options])
        assert not stop.value.code
        return capsys.readouterr().out

    text = run("--plot", "curve.svg", "--csv", "curve.csv")
    assert "Read trace.txt" in text and "6 distinct pages" in text and "cold misses count" in text
    assert Path("curve.csv").read_text().splitlines()[3].startswith("3,12,9,")
    assert "<svg" in Path("curve.svg").read_text()
    data = json.loads(run("--json", "--largest", "3"))
    assert (data["kind"], data["k"], data["lfd"][-1]) == ("exact", [1, 2, 3], 9)
    assert data["files"][0]["requests"] == 20
