"""The benchmarks' report. Nothing is timed here."""

from benchmarks.harness import faster, report, scaling
from tests.support import ROOT

DOCS = ROOT / "docs"


def test_the_benchmarks_print_the_manuals_table_and_then_the_missed_targets(capsys):
    report(
        [
            faster("met", (1.0, 7), "a peer", (4.0, 7), target=3),
            scaling("missed", 20.0, "a tenth", 1.0, most=15),
            faster("without a target", (2.0, 7), "a peer", (1.0, 7), target=None),
        ]
    )
    table, _, missed = capsys.readouterr().out.partition("Missed targets:")
    header, _, *rows = table.strip().splitlines()
    assert header in (DOCS / "performance.md").read_text(encoding="utf-8").splitlines()
    assert len(rows) == 3 and rows[0] == "| met | 1 s | a peer, 4 s | 4.0× faster |"
    assert missed.strip() == "- missed: 20.0× the time, in 20 s. The target is at most 15×."
