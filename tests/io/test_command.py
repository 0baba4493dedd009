"""The commands hand their options to the reader, and pass on what it says."""

import json

import pytest
from typer.testing import CliRunner

from hetofdm.cli import app


@pytest.fixture
def solve(tmp_path):
    def solve(content, options):
        (tmp_path / "gains.csv").write_bytes(content)
        outcome = CliRunner().invoke(app, ["solve", str(tmp_path / "gains.csv"), "--json", *options.split()])
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout), outcome.stderr.splitlines()

    return solve


def test_a_path_loss(solve):
    content, options = b"ue,rb0,rb1\nnear,80,80\nfar,125,124\n", "--power 40dBm --gain-unit loss-db"
    result, said = solve(content, f"{options} --noise -114dBm")
    assert said == [
        "read: gains.csv: 2 users x 2 subcarriers, gain-to-noise 19.0 to 64.0 dB; skipped header row 1, column 1"
    ]
    assert result["user"] == [0, 0]
    assert result["objective"] == pytest.approx(47.164, abs=1e-3)  # 2 log2(1 + 5 * 10**6.4)
    warning = solve(content, options)[1][1]
    assert warning.startswith("warning: at 10 W the best user has an SNR of -73 dB") and "--noise" in warning


def test_every_guess_can_be_overruled(solve):
    content = "9:9:9:9\nЯ:1,5:3:7\n9:9:9:9\n".encode("cp1251")
    margins = "--header-rows 1 --footer-rows 1 --label-columns 1 --remark-columns 1"
    _, said = solve(content, f"--power 1 {margins} --layout wide --separator : --decimal comma --encoding cp1251")
    assert said == [
        "read: gains.csv: 1 user x 2 subcarriers, gain-to-noise 1.8 to 4.8 dB; "
        "skipped header row 1, footer row 3, columns 1,4"
    ]
