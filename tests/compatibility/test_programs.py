"""A program and command lines written against a release still run, and give what they gave then, or better."""

import json
from pathlib import Path

import pytest
from compatibility.recorded import assert_kept, read, read_ranking
from compatibility.usage import RELEASES, commands_of, output_of, run_command, run_program

LINES = [
    pytest.param(release, line, id=f"{release}-{output_of(line) or line}")
    for release in RELEASES
    for line in commands_of(release)
]


def test_the_program(release):
    found = json.loads(run_program())
    for name, old in read("program.json").items():
        assert_kept(found[name], old, name, release)


@pytest.mark.parametrize(("release", "line"), LINES)
def test_a_command_line(release, line):
    if output := output_of(line):
        reader = read_ranking if output == "ranking.csv" else read
        old = reader(output)
        Path(output).unlink()
    run_command(line)
    if output:
        assert_kept(reader(output), old, output, release)
