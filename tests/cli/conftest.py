import json
from types import SimpleNamespace

import pytest

from leftover.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in a scratch folder. With --json, `fields` is what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        fields = json.loads(out) if "--json" in line else None
        return SimpleNamespace(code=stopped.value.code, out=out, err=err, fields=fields)

    return run
