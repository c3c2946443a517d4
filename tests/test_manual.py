"""Every example in the README and the manual runs, and prints what the page says it does."""

import importlib
import re
import shlex
import sys
import types
from pathlib import Path

import pytest

from experiments.cli import main
from tests.support import ROOT, blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ["games", "algorithms", "adversaries", "experiments"]


def run_commands(script):
    for line in script.replace("\\\n", " ").splitlines():
        if line.startswith("referee "):
            with pytest.raises(SystemExit) as ended:
                main(shlex.split(line, comments=True)[1:])
            assert ended.value.code == line.endswith("# exits with 1"), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_is_true(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    printed = ""
    for language, code in blocks(page):
        if named := re.match(r"# file: (\S+)\n", code):
            Path(named[1]).write_text(code[named.end() :], encoding="utf-8")
            importlib.invalidate_caches()
        elif language == "text":
            assert code.strip() in printed
        else:
            exec(code, vars(script)) if language == "python" else run_commands(code)
            printed = capsys.readouterr().out
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_exists_and_is_in_the_manual(package):
    module, manual = (
        importlib.import_module(package),
        " ".join(page.read_text(encoding="utf-8") for page in PAGES),
    )
    assert all(getattr(module, name).__doc__ for name in module.__all__)
    assert [name for name in module.__all__ if not re.search(rf"\b{name}\b", manual)] == []


@pytest.mark.parametrize("package", PACKAGES[:-1])
def test_imports_run_one_way(package):
    later = "|".join(PACKAGES[PACKAGES.index(package) + 1 :])
    for file in (ROOT / package).rglob("*.py"):
        assert not re.search(rf"^\s*(from|import) ({later})\b", file.read_text(encoding="utf-8"), re.M), file
