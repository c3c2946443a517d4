"""The reference in docs/api describes every public name once, and its examples run."""

import doctest
import pkgutil
import re
from collections import Counter
from importlib import import_module

import pytest

from tests.support import PUBLIC_MODULES, ROOT

PAGES = sorted((ROOT / "docs/api").glob("*.rst"))
WITH_EXAMPLES = [page for page in PAGES if ">>>" in page.read_text(encoding="utf-8")]


def entries(page):
    """The full names that a page describes, in order."""
    text = page.read_text(encoding="utf-8")
    constants = re.findall(r"^\.\. data:: (\w+)\n +:module: (\S+)", text, re.M)
    return re.findall(r"^\.\. auto\w+:: (\S+)", text, re.M) + [f"{home}.{name}" for name, home in constants]


def test_every_public_name_is_described_once():
    described = [name for page in PAGES if page.stem != "returned" for name in entries(page)]
    public = [f"{module}.{name}" for module in PUBLIC_MODULES for name in import_module(module).__all__]
    assert set(described) <= set(public)
    # Objects are counted, as two modules may export the same one.
    counts = Counter(pkgutil.resolve_name(name) for page in PAGES for name in entries(page))
    wrong = {name: count for name in public if (count := counts[pkgutil.resolve_name(name)]) != 1}
    assert wrong == {}, "each needs one entry in docs/api, under its task"


def test_the_reference_opens_with_the_main_calls_and_their_examples():
    first = entries(PAGES[0])[:4]
    assert first == ["games.play", "experiments.estimate", "experiments.solve", "experiments.solve_game"]
    assert all(">>>" in pkgutil.resolve_name(name).__doc__ for name in first)


def test_the_overview_links_every_page_in_order():
    linked = re.findall(r"\]\(api/(.+?)\)", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    assert linked == [page.name for page in PAGES]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8", verbose=False)
    assert results.attempted and not results.failed
