"""The files that describe the environment agree with each other."""

import re
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from workflows import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
CITATION = yaml.safe_load(read("CITATION.cff"))


def test_the_conda_environment_matches_pyproject():
    listed = yaml.safe_load(read("environment.yml"))["dependencies"]
    expected = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["workflow"]]
    assert {entry for entry in listed if isinstance(entry, str)} == {
        *expected,
        "pip",
        f"python{PROJECT['requires-python']}",
    }


def test_every_dependency_is_pinned_within_its_range():
    lines = read("constraints.txt").splitlines()
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines if "==" in line}
    extras = [entry for extra in PROJECT["optional-dependencies"].values() for entry in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_the_licence_and_its_holder_are_the_same_everywhere():
    (holder,) = PROJECT["authors"]
    assert (CITATION["license"], CITATION["authors"]) == (PROJECT["license"], [holder])
    assert re.match(rf"{PROJECT['license']} License\s+Copyright \(c\) \d+ {holder['name']}\n", read("LICENSE"))


def test_only_the_package_states_the_version():
    assert PROJECT["dynamic"] == ["version"] and "version" not in CITATION
