"""Ways of starting the workflow: those that are refused, and those of release 1.0.0."""

import os
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from workflows import ROOT, Workflow, config

from hetofdm.study.pipeline.plan import Plan

OLD_CONFIG = ROOT / "tests/data/thesis_1.0.0.yaml"
OLD_TARGETS = ["all", "extras", "compare", "sensitivity", *(f"chapter{number}" for number in range(1, 7))]


@pytest.mark.parametrize("option", [["--sdm", "conda"], ["--use-conda"]])
def test_conda_deployment_is_refused(tmp_path, option):
    output = Workflow(tmp_path / "run").run(*option, succeeds=False)
    assert "conda env create -f environment.yml" in output and "Traceback" not in output


def test_a_repeated_key_is_refused(tmp_path):
    workflow = Workflow(tmp_path / "run")
    (workflow.folder / "test.yaml").write_text("seed: 1\nseed: 2\n")
    output = workflow.run("--dry-run", succeeds=False)
    assert "seed is set in line 1 and again in line 2" in output and "Traceback" not in output


def test_a_python_with_a_space_in_its_path_works_locally_and_is_refused_for_slurm(tmp_path):
    workflow = Workflow(tmp_path / "run")
    (tmp_path / "my env").symlink_to(sys.prefix)
    python = tmp_path / "my env" / Path(sys.executable).relative_to(sys.prefix)
    command = [python, *workflow.command("results/smoke/equal_rate_example.nc")[1:]]
    output = workflow.start([*command, "--profile", "workflow/profiles/slurm"]).communicate()[0]
    assert f"does not quote the path of its Python: {python}" in output and "Traceback" not in output
    assert not (workflow.folder / "results").exists()
    workflow.start(command).communicate()
    assert (workflow.folder / "results/smoke/equal_rate_example.nc").exists()


def test_the_old_config_keeps_its_values():
    plans = Plan(config(yaml.safe_load(OLD_CONFIG.read_text()))).experiments
    assert plans["csi_delay"].settings["speeds_kmh"] == [3, 10, 30, 60] and plans["cell_users"].block_size == 250


def test_a_folder_of_release_1_0_0_still_runs(tmp_path):
    """It has the old default config, and a dataset of format 1. All targets resolve; those whose keys changed run."""
    workflow, folder = Workflow(tmp_path / "installed"), tmp_path / "study"
    for source, target in (
        (OLD_CONFIG, "config/thesis.yaml"),
        (ROOT / "tests/data/cell_users_v1.nc", "results/cell_users.nc"),
    ):
        (folder / target).parent.mkdir(parents=True)
        shutil.copy(source, folder / target)
        os.utime(folder / target, (1e9, 1e9))  # from before the upgrade

    def reproduce(*arguments):
        process = workflow.start([sys.executable, "-m", "hetofdm", "reproduce", folder, *arguments])
        output = process.communicate()[0]
        assert process.returncode == 0, output[-3000:]
        return output

    planned = reproduce(*OLD_TARGETS, "figures/fig_3_6.pdf", "figures/table_3_1.tex", "--dry-run")
    assert all(f"rule {target}:" in planned for target in OLD_TARGETS)
    small = "experiments={cell_users: {grid: [1]}, break_even: {grid: [1]}, energy_time: {grid: [2], repeats: 1}}"
    targets = ["figures/fig_3_10.pdf", "figures/fig_4_11.png", "figures/table_4_1.md", "figures/compare.csv"]
    reproduce(*targets, "--cores=2", "--config", "realizations=3", "timing={batch: 1, repeats: 1}", small)
    assert all((folder / target).exists() for target in targets)
