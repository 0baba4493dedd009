"""The files that describe the environment agree with each other."""

import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from workflows import ROOT

import hetofdm

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_matches_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["workflow"]]
    assert {entry for entry in listed if isinstance(entry, str)} == {
        *expected,
        "pip",
        f"python{PROJECT['requires-python']}",
    }


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines if "==" in line}
    extras = [entry for extra in PROJECT["optional-dependencies"].values() for entry in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_there_is_one_version():
    assert hetofdm.__version__ == PROJECT["version"] == yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
