import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hetofdm.cli import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command line in an empty folder, and check its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        outcome = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert outcome.exit_code == code, outcome.output
        return outcome

    return run


@pytest.fixture
def solve(run):
    """Solve the given text as gains.csv."""

    def solve(gains, options, code=0):
        Path("gains.csv").write_text(gains, encoding="utf-8")
        return run(f"solve gains.csv {options}", code)

    return solve


@pytest.fixture
def parse():
    """The strict JSON that a run printed."""
    return lambda outcome: json.loads(outcome.stdout, parse_constant=pytest.fail)
