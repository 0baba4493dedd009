"""Reruns, interruptions and damage never give a wrong result, or lose a finished one."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr
from same_numbers import assert_same_numbers, numbers
from workflows import Workflow, config

from hetofdm.study.pipeline.config import merged
from hetofdm.study.pipeline.plan import Plan

TINY = {
    "realizations": 6,
    "block_size": 3,
    "results_dir": "results",
    "figures_dir": "figures",
    "experiments": {"cell_subcarriers": {"grid": [48], "iterations": [1, 2]}},
}
CELL, CSI = "figures/fig_3_8.pdf", "figures/fig_6_3.pdf"
DATASET = "results/cell_subcarriers.nc"


def block(settings, point="subcarriers=48", rows="0-3"):
    digest = Plan(config("smoke", settings)).experiments["cell_subcarriers"].digest(point)
    return f"results/blocks/cell_subcarriers/{point}/{rows}.{digest}.npz"


BLOCK = block(TINY)


@pytest.fixture
def workflow(tmp_path):
    return Workflow(tmp_path / "run", TINY)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    workflow = Workflow(tmp_path_factory.mktemp("first") / "run", TINY)
    workflow.run(CELL, CSI)
    return workflow


@pytest.fixture
def finished(first_run, tmp_path):
    return first_run.copy(tmp_path / "run")


@pytest.fixture
def collected(finished):
    shutil.rmtree(finished.folder / "figures")
    return finished


def wait_until(condition, process):
    while not (found := condition()):
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.01)
    return found


def test_cores_and_block_size_change_no_number_and_no_byte(tmp_path):
    clusters = {"experiments": {"cluster_stations": {"grid": [2]}}}
    targets = [CELL, CSI, "figures/fig_5_14.pdf", "figures/fig_3_4.pdf"]
    first = Workflow(tmp_path / "first", merged(TINY, clusters) | {"block_size": 6})
    second = Workflow(tmp_path / "second", merged(TINY, clusters) | {"block_size": 5})
    first.run(*targets, cores=1)
    second.run(*targets, cores=16)
    assert assert_same_numbers(first.folder / "results", second.folder / "results") == 3
    files = sorted(path.name for path in (first.folder / "figures").iterdir())
    assert len(files) == 27
    for name in files:
        assert (first.folder / "figures" / name).read_bytes() == (second.folder / "figures" / name).read_bytes(), name


def test_a_killed_run_resumes_and_keeps_its_blocks(tmp_path):
    settings, target = TINY | {"block_size": 1}, DATASET
    broken, unbroken = Workflow(tmp_path / "broken", settings), Workflow(tmp_path / "unbroken", settings)
    process = broken.start(broken.command(target, cores=1), start_new_session=True)
    # With one core, a third block proves that Snakemake has recorded the first as finished.
    wait_until(lambda: len(list(broken.folder.glob("results/blocks/*/*/[0-9]*.npz"))) >= 3, process)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (broken.folder / target).exists()
    kept = sorted(broken.folder.glob("results/blocks/*/*/[0-9]*.npz"), key=os.path.getmtime)[:2]
    before = [path.stat().st_mtime_ns for path in kept]

    broken.run("--unlock")
    broken.run("--rerun-incomplete", target)
    unbroken.run(target)
    assert [path.stat().st_mtime_ns for path in kept] == before
    assert_same_numbers(broken.folder / "results", unbroken.folder / "results")


@pytest.mark.parametrize("damaged", [BLOCK, DATASET])
def test_a_truncated_file_is_named_and_draws_no_figure(collected, damaged):
    workflow = collected
    path = workflow.folder / damaged
    os.truncate(path, path.stat().st_size // 2)
    assert f"Error: {damaged} is truncated or damaged" in workflow.run(CELL, succeeds=False)
    assert not (workflow.folder / CELL).exists()
    path.unlink()
    workflow.run(CELL)
    assert (workflow.folder / CELL).exists()


def test_a_full_disk_is_named_and_draws_no_figure(workflow):
    private = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("a small disk needs a private mount namespace")
    script = 'mkdir results && mount -t tmpfs -o size=8k none results && echo x > results/filler && exec "$@"'
    process = workflow.start([*private, "sh", "-c", script, "sh", *workflow.command(CELL, cores=1)])
    output = process.communicate()[0]
    assert process.returncode
    assert "Error: Cannot write results/blocks/cell_subcarriers/" in output and "No space left on device" in output
    assert not (workflow.folder / CELL).exists()


def test_a_crashing_worker_is_named_and_draws_no_figure(workflow):
    workflow.environment["HETOFDM_BRIEF"] = "1"
    process = workflow.start(workflow.command(CELL, "--keep-going", cores=1))

    def worker():
        for child in psutil.Process(process.pid).children(recursive=True):
            try:
                if child.cmdline()[1:4] == ["-m", "hetofdm.study", "simulate"] and BLOCK in child.cmdline():
                    return child
            except psutil.Error:
                continue

    wait_until(worker, process).kill()
    output = process.communicate()[0]
    assert process.returncode
    assert BLOCK in output.partition("Error in rule simulate")[2]
    assert not (workflow.folder / CELL).exists() and not (workflow.folder / DATASET).exists()


def test_an_edit_reruns_what_depends_on_it(finished):
    finished.edit("study/figures/style.py")
    assert {path.split("/")[0] for path in finished.pending(CELL, CSI)} == {"figures"}
    finished.edit("thesis/gwf.py")
    assert finished.pending_simulations(CELL, CSI) == {"cell_subcarriers": 2}
    finished.edit("fill/pouring.py")
    assert finished.pending_simulations(CELL, CSI) == {"cell_subcarriers": 2, "csi_noise": 2}


def test_neither_a_touched_source_nor_a_moved_python_reruns_anything(finished):
    (finished.folder / "src/hetofdm/thesis/gwf.py").touch()
    (finished.folder / "other").symlink_to(sys.prefix)
    python = finished.folder / "other" / Path(sys.executable).relative_to(sys.prefix)
    assert "Nothing to be done" in finished.start([python, *finished.command(CELL, CSI)[1:]]).communicate()[0]


def test_an_edit_is_noticed_without_snakemakes_records(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    finished.edit("thesis/gwf.py")
    assert finished.pending_simulations(CELL, CSI) == {"cell_subcarriers": 2}


def test_a_config_change_reruns_what_reads_it(finished):
    finished.configure(merged(TINY, {"experiments": {"csi_noise": {"frame_lengths": [2]}}}))
    assert finished.pending_simulations(CELL, CSI) == {"csi_noise": 2}
    assert CELL not in finished.pending(CELL, CSI)
    finished.configure(TINY | {"rho": 0.5})
    assert finished.pending_simulations(CELL, CSI) == {"cell_subcarriers": 2}


def test_more_realisations_and_points_leave_the_old_ones_alone(finished):
    old = numbers(finished.folder / DATASET)
    larger = merged(TINY, {"realizations": 9, "experiments": {"cell_subcarriers": {"grid": [32, 48]}}})
    finished.configure(larger)
    blocks = [path for path in finished.pending(CELL) if path.endswith(".npz")]
    new_point = [block(larger, "subcarriers=32", f"{i}-{i + 3}") for i in (0, 3, 6)]
    assert blocks == [*new_point, block(TINY, "subcarriers=48", "6-9")]
    finished.run(CELL)
    new = numbers(finished.folder / DATASET)
    assert new.sizes["realization"] == 9
    xr.testing.assert_equal(new.sel(subcarriers=[48], realization=range(6)), old)


def test_blocks_that_snakemake_has_no_record_of_serve_their_own_config_only(collected):
    """Cluster jobs leave such blocks when they end after Snakemake was killed."""
    workflow = collected
    old = numbers(workflow.folder / DATASET)
    shutil.rmtree(workflow.folder / ".snakemake")
    (workflow.folder / DATASET).unlink()
    workflow.configure(TINY | {"seed": 1})
    workflow.run(DATASET)
    assert (numbers(workflow.folder / DATASET).bound != old.bound).all()
    workflow.configure(TINY)
    assert workflow.pending(DATASET) == [DATASET]


def test_a_block_of_other_settings_is_neither_computed_nor_collected(collected):
    workflow = collected
    other = TINY | {"seed": 1}
    output = workflow.run(block(other), succeeds=False)
    assert "config of cell_subcarriers has changed since this run began" in output
    shutil.copy(workflow.folder / BLOCK, workflow.folder / block(other))
    workflow.configure(other)
    assert f"{block(other)} was computed with other settings" in workflow.run(DATASET, succeeds=False)


def test_without_its_blocks_a_dataset_stays_until_it_is_outdated(collected):
    workflow = collected
    shutil.rmtree(workflow.folder / "results/blocks")
    assert workflow.pending(DATASET) == []
    workflow.edit("thesis/gwf.py")
    assert workflow.pending_simulations(DATASET) == {"cell_subcarriers": 2}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("realisations=5", "realisations: unknown key; the nearest valid one is realizations"),
        ("rho=small", "rho: Input should be a valid number"),
        ("experiments={cell_users: {grid: [100]}}", "experiments.cell_users.grid, at users=100: 200 users"),
    ],
)
def test_a_bad_config_fails_before_any_job(workflow, setting, message):
    output = workflow.run("--config", setting, succeeds=False)
    assert message in output and "Traceback" not in output
    assert not (workflow.folder / "results").exists()


def test_numbers_may_come_as_text_or_from_the_command_line(workflow):
    (workflow.folder / "test.yaml").write_text("rho: 1e-2\nblock_size: 50\nscenario: {taps: 3}\n")
    changes = "realizations=50", "channel={profile: EVA}", "scenario={taps: null}"
    workflow.run("results/smoke/cell_subcarriers.nc", "--config", *changes)
    data = xr.load_dataset(workflow.folder / "results/smoke/cell_subcarriers.nc")
    assert data.sizes["realization"] == 50
    assert all(each in data.attrs["config"] for each in ('"rho": 0.01', '"profile": "EVA"', '"taps": null'))
