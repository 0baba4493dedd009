"""`hetofdm methods`, `channel` and `reproduce`, and the examples in the manual."""

import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from printed import assert_shows

from hetofdm import __version__
from hetofdm.channel.fading import draw_cnr
from hetofdm.channel.profiles import delay_profile
from hetofdm.io import read_channels
from hetofdm.methods import METHODS

MANUAL = Path(__file__).parents[2] / "docs" / "command-line.md"


def test_version_and_methods(run):
    assert run("--version").stdout == f"hetofdm {__version__}\n"
    lines = run("methods").stdout.splitlines()[2:]
    assert [line.split()[0] for line in lines] == list(METHODS)
    assert all(method.summary in line for line, method in zip(lines, METHODS.values(), strict=True))


def test_examples_in_the_manual(run):
    examples = re.findall(r"^\$ hetofdm (.*)\n((?:[^$`].*\n|\n)*?)(?=[$`])", MANUAL.read_text("utf-8"), re.M)
    assert len(examples) >= 7
    for line, shown in examples:
        assert_shows(run(line).stdout, shown)


@pytest.mark.parametrize("name", ["h.csv", "h.npy", "h.mat", "h.nc"])
def test_channel_reads_back_exactly(run, name):
    run(f"channel --profile tdl-a --spacing 30kHz --delay-spread-ns 300 --mean-cnr-db 9 --seed 4 -o {name}")
    profile = delay_profile("TDL-A", 64, spacing_hz=30e3, delay_spread_ns=300)
    expected = draw_cnr(np.random.default_rng(4), profile, 3, mean_cnr_db=9)
    assert np.array_equal(read_channels(name).cnr, expected)


def test_channel_prints_csv(run):
    printed = np.loadtxt(run("channel --users 2 --subcarriers 16").stdout.splitlines(), delimiter=",")
    assert np.array_equal(printed, draw_cnr(np.random.default_rng(0), delay_profile("exponential", 16), 2))


def test_batch_of_clusters(run):
    run("channel --realizations 5 --stations 2 -o h.nc")
    note = run("channel --realizations 5 --stations 2 -o h.npy").stderr
    channels = read_channels("h.nc")
    assert (channels.cnr.shape, channels.is_cluster) == ((5, 3, 64, 2), True)
    assert np.array_equal(read_channels("h.npy", axes=note.split()[-1]).cnr, channels.cnr)
    assert not np.array_equal(channels.cnr[0], channels.cnr[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--stations 2", "CSV holds one matrix"),
        ("--profile rural", "ITU-PedA"),
        ("--profile EVA --spacing 15kW", "--spacing"),
        ("--users 100000", "limit of 2,048"),
        ("--subcarriers 2000000", "1,048,576"),
    ],
)
def test_bad_channel_options(run, options, message):
    assert message in run(f"channel {options}", code=2).stderr


@pytest.fixture
def reproduce(run, tmp_path, monkeypatch):
    """Run `reproduce study` on a stand-in workflow, and return the arguments that Snakemake would get."""
    module = importlib.import_module("hetofdm.cli.reproduce")
    root = tmp_path / "installed"
    for name in ("Snakefile", "config/thesis.yaml", "examples/mine.py", "workflow/profiles/slurm/config.yaml"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("shipped")
    monkeypatch.setattr(module, "workflow_root", lambda: root)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)

    def reproduce(arguments=""):
        command = []

        def become(program, words):
            assert Path.cwd().name == "study"
            command.extend(word for word in words[3:] if word != f"--snakefile={root / 'Snakefile'}")
            os.chdir(tmp_path)
            sys.exit(0)

        monkeypatch.setattr(os, "execv", become)
        # Windows starts a second process instead.
        monkeypatch.setattr(subprocess, "run", lambda words, cwd, check: os.chdir(cwd) or become(words[0], words))
        run(f"reproduce study {arguments}")
        return " ".join(command)

    return reproduce


@pytest.mark.parametrize("arguments", ["--cores 2 -n", "-c1", "-j 4", "--profile workflow/profiles/slurm"])
def test_reproduce_obeys_a_choice_of_cores(reproduce, arguments):
    assert reproduce(arguments) == arguments


def test_reproduce_keeps_and_applies_edits(reproduce):
    assert reproduce("compare -n --help") == "--cores=all compare -n --help"
    assert Path("study/workflow/profiles/slurm/config.yaml").read_text() == "shipped"
    Path("study/config/thesis.yaml").write_text("edited")
    Path("study/examples/mine.py").unlink()
    assert reproduce("-c1 --configfile=a.yaml") == "-c1 --configfile config/thesis.yaml a.yaml"
    assert reproduce("compare -c1") == "--configfile=config/thesis.yaml compare -c1"
    assert Path("study/config/thesis.yaml").read_text() == "edited"
    assert Path("study/examples/mine.py").read_text() == "shipped"


def test_reproduce_hands_on_a_config_in_utf_8(reproduce):
    Path("study").mkdir()
    Path("study/wide.yaml").write_text("seed: 3\n", "utf-16")
    Path("study/plain.yaml").write_text("seed: 4\n")
    option, copy, *rest = reproduce("--configfile wide.yaml plain.yaml -c1 wide.yaml").split()
    assert (option, rest) == ("--configfile", ["plain.yaml", "-c1", "wide.yaml"])
    assert Path("study", copy).read_text("utf-8") == "seed: 3\n"


def test_reproduce_asks_for_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake", None)
    assert "needs the workflow extra" in run("reproduce study", code=2).stderr
    assert not Path("study").exists()
