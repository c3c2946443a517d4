import shutil
import subprocess
import unicodedata

import pytest

from games import Table
from games.core.io import latex

GREEK = "αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
EVERYTHING = [chr(code) for code in (*range(32, 0x500), *range(0x1E00, 0x2400), 0x4E2D, 0x1D6FC, 0x1F600)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("λ=½", r"$\lambda$=\,1/2"),
        ("µ Ω", r"$\mu$ $\Omega$"),
        ("k ≠ H₂", r"k $\ne$ H\textsubscript{2}"),
        ("Bélády", r"B\'{e}l\'{a}dy"),
        ("Be\u0301", r"B\'{e}"),
        ("＼input％", r"\textbackslash{}input\%"),
        ("中", "{[}U+4E2D{]}"),
    ],
)
def test_spellings(text, expected):
    assert latex.escaped(text) == expected


def test_greek_letters_are_spelled_by_their_names():
    for letter in GREEK:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        spelled = latex.escaped(letter)
        assert name in spelled.lower() or len(spelled.strip("$")) == 1  # which looks like a Latin letter


def test_a_table_is_ascii_whatever_its_labels():
    assert Table([GREEK], [[symbol] for symbol in EVERYTHING], GREEK, [GREEK]).to_latex().isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_sets_every_spelling_without_a_package(tmp_path):
    body = "\n\n".join(Table([symbol], []).to_latex() for symbol in [*EVERYTHING, *latex._SPELLINGS])
    (tmp_path / "t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-500:]
