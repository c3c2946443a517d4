"""`referee sweep` and its TOML files."""

import json
from pathlib import Path

import pytest

PLAYERS = 'algorithms = ["lru"]\nadversaries = ["cruel"]\nsteps = 24\ntrials = 1\nseed = 0\n'
GRID = PLAYERS + "[[games]]\nk = 2\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_lists_of_options_multiply_and_alike_games_stay_apart(referee):
    games = (
        '[[games]]\nk = [2, 3]\nh = [1, 2]\n[[games]]\nk = 2\nweights = [1, 2, "1/2"]\n'
        '[[games]]\nk = 2\npages = 4\naccess_graph = ["path", "cycle"]\n'
    )
    Path("grid.toml").write_text(PLAYERS + games)
    code, out, _ = referee("grid.toml", "--json", "--jsonl", "rows.jsonl", "--plot", "rows.svg")
    rows = json.loads(out)["rows"]
    assert code == 0 and len({row["game"] for row in rows}) == 7 and "=cycle" in rows[-1]["game"]
    assert list(map(json.loads, Path("rows.jsonl").read_text().splitlines())) == rows
    assert Path("rows.svg").exists() and json.loads(referee("grid.sweep", "--json")[1])["rows"] == rows


def test_paths_are_relative_to_the_file_and_count_by_content(referee):
    Path("study").mkdir()
    Path("study/grid.toml").write_text(
        'algorithms = "mine.py:Mine"\nadversaries = ["replay(trace.txt)"]\n[games]\nk = 2\n'
    )

    def run(victim, trace):
        Path("study/mine.py").write_text(
            "from algorithms import EvictionPolicy\nclass Mine(EvictionPolicy):\n"
            f"    def evict(self, cache, page, coins):\n        return {victim}(cache)\n"
        )
        Path("study/trace.txt").write_text("\n".join(trace))
        data = json.loads(referee("study/grid.toml", "--json")[1])
        assert data["files"][0]["requests"] == 4
        return data["reused"], data["rows"][0]["algorithm_cost"]

    assert [run("min", "2020"), run("min", "2020"), run("max", "2020"), run("max", "2121")] == [
        *[(0, 2), (1, 2), (0, 1), (0, 4)]
    ]


def test_a_failed_cell_exits_with_one_after_the_table(referee):
    Path("grid.toml").write_text(GRID.replace('["lru"]', '["harmonic", "lru"]'))
    code, out, _ = referee("grid.toml", "--csv", "rows.csv")
    assert code == 1 and "plays KServer" in out and len(Path("rows.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows(referee, encoding):
    Path("clean.toml").write_text(GRID)
    Path("other.toml").write_bytes(("# café\n" + GRID).replace("\n", "\r\n").encode(encoding))
    assert referee("other.toml")[:2] == referee("clean.toml")[:2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("trials", "trails", "Did you mean 'trials'"),
        ("k = 2", "pagez = 2", "Did you mean 'pages'"),
        ("lru", "lur", "Did you mean 'lru'"),
        ("[[games]]", "", "put it below a line [[games]]"),
        ("k = 2", "k = 2\nsteps = 5", "move it to the top"),
        ("k = 2", "k = 0", "k must be at least 1"),
        ("k = 2", "k = []", "empty list"),
        ("k = 2", "k = 2\nh = 3", "h = 3 is above"),
        ("k = 2", "weights = [1, nan, 2]", "finite"),
        ("k = 2", "metric = 5", "in the game with metric=5"),
        ("k = 2", "initial = [[1], 2]", "in the game with"),
        ("k = 2", 'weights = "absent.csv"', "absent.csv"),
        ("k = 2", "\n".join(f"{key} = {list(range(1, 99))}" for key in ("k", "h", "pages")), "limit"),
        ("k = 2", "k = ", "not valid TOML"),
        ("k = 2", "k = 2\0", "save it as UTF-8"),
        ('["lru"]', "[3]", "one or more names"),
        ("24", '"many"', "steps must be a whole number"),
        ("24", "{ a = 1 }", "steps must be a whole number"),
        ("seed = 0", "seed = -1", "seed must be at least 0"),
        (GRID, "", "empty"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_get_one_message(referee, old, new, message):
    Path("grid.toml").write_text(GRID.replace(old, new))
    code, out, errors = referee("grid.toml")
    assert code == 2 and not out and message in errors and errors.count("error:") == 1
    assert "Traceback" not in errors and not Path("grid.sweep").exists()
