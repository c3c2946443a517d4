import json
import shlex
from types import SimpleNamespace

import pytest

from experiments.cli import main


@pytest.fixture
def referee(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line))
        out, err = capsys.readouterr()
        data = json.loads(out, parse_constant=pytest.fail) if "--json" in line and out else None
        return SimpleNamespace(code=ended.value.code, out=out, err=err, data=data)

    return run
