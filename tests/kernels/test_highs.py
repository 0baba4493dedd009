"""A call to HiGHS leaves the process's output, its Ctrl-C and its forks in working order."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Timer

import numpy as np
import pytest

import hetofdm as ho

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the programs use signals, forks and POSIX's C library")

PATIENCE = 180  # seconds, so that a hang fails
PROBLEM = ho.Problem(np.random.default_rng(0).exponential(3, (4, 16)), [1, 2, 0, 0], 7, 30, table="nr-cqi-1")


@contextmanager
def program(*arguments):
    """One of during_highs.py, with its output on pipes. If it hangs, it is killed together with its children."""
    command = [sys.executable, Path(__file__).with_name("during_highs.py"), *arguments]
    assert "PYTHONUNBUFFERED" not in os.environ
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0)

    def kill():
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    guard = Timer(PATIENCE, kill)
    guard.start()
    with process:
        try:
            yield process
        finally:
            guard.cancel()
            if process.poll() is None:
                kill()


def finished(*arguments):
    with program(*arguments) as process:
        output, errors = process.communicate()
    assert process.returncode == 0, errors
    return output, errors


def interrupted(*arguments):
    with program(*arguments) as process:
        assert "searching\n" in process.stderr, "the program ended before HiGHS began to search"
        process.send_signal(signal.SIGINT)
        return *process.communicate(), process.returncode


@pytest.fixture
def solve_command(tmp_path):
    """For `PROBLEM`, with so small a gap that only HiGHS can close it."""
    np.save(tmp_path / "gains.npy", PROBLEM.cnr)
    problem = "--weights 1,2,0,0 --min-rates 7 --power 30 --table nr-cqi-1"
    effort = "--method branch-and-bound --gap 1e-6 --time-limit 3600"
    return ["solve", tmp_path / "gains.npy", *problem.split(), *effort.split(), "--json"]


def assert_sound(printed):
    report = ho.audit(PROBLEM, ho.Allocation(printed["user"], printed["power"]))
    assert report.ok and report.objective == pytest.approx(printed["objective"])
    assert printed["objective"] <= printed["bound"]


def test_json_on_a_pipe_is_not_spoilt_by_what_highs_prints(solve_command):
    output, errors = finished("command_with_a_stray_line", *solve_command)
    assert_sound(json.loads(output))
    assert "stray line" in errors


def test_ctrl_c_ends_the_search_and_the_command_reports_its_best(solve_command):
    output, errors, code = interrupted("command_with_an_endless_search", *solve_command)
    assert code == 130 and "interrupted: this is the best allocation so far" in errors and "Traceback" not in errors
    printed = json.loads(output)
    assert_sound(printed)
    assert printed["status"] == "feasible"


def test_in_python_ctrl_c_is_raised_and_the_process_can_end():
    assert interrupted("endless_search") == ("caught\n", "", 0)


def test_a_pool_forked_after_a_search_can_search_too():
    assert finished("fork_after_a_search")[0] == "True\n"


def test_a_subprocess_of_another_thread_keeps_its_output():
    assert finished("subprocess_from_another_thread") == ("child out\n", "child err\n")
