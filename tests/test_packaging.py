"""The files that describe the environment agree with each other."""

import re
import tomllib
from collections import defaultdict
from itertools import chain

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from workflows import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
JOBS = yaml.safe_load(read(".github/workflows/ci.yml"))["jobs"]
CITATION = yaml.safe_load(read("CITATION.cff"))


def test_the_conda_environment_matches_pyproject():
    listed = yaml.safe_load(read("environment.yml"))["dependencies"]
    expected = [*PROJECT["dependencies"], *EXTRAS["workflow"]]
    assert {entry for entry in listed if isinstance(entry, str)} == {
        *expected,
        "pip",
        f"python{PROJECT['requires-python']}",
    }


@pytest.mark.parametrize(
    ("file", "extras"), [("constraints.txt", list(EXTRAS)), ("constraints-glibc2.17.txt", ["workflow", "test"])]
)
def test_every_dependency_is_pinned_within_its_range(file, extras):
    pins = defaultdict(list)  # markers give a package several
    for name, version in re.findall(r"^([\w.-]+)==([\w.]+)", read(file), flags=re.MULTILINE):
        pins[canonicalize_name(name)].append(version)
    for needed in map(Requirement, chain(PROJECT["dependencies"], *(EXTRAS[extra] for extra in extras))):
        versions = pins[canonicalize_name(needed.name)]
        assert versions and all(version in needed.specifier for version in versions), needed


def test_github_runs_every_stage_of_the_ci_script():
    stages = JOBS["stage"]["strategy"]["matrix"]["include"]
    assert [job["stage"] for job in stages] == re.findall(r"^stage_(\w+)\(\)", read(".ci/run"), flags=re.MULTILINE)


def test_github_runs_the_quick_tests_on_other_systems():
    arguments = re.search(r"^quick:.*\n\t\$\(BIN\)/(.*)", read("Makefile"), flags=re.MULTILINE)[1]
    assert JOBS["library"]["steps"][-1]["run"] == f"python -m {arguments}"


def test_the_licence_and_its_holder_are_the_same_everywhere():
    (holder,) = PROJECT["authors"]
    assert (CITATION["license"], CITATION["authors"]) == (PROJECT["license"], [holder])
    assert re.match(rf"{PROJECT['license']} License\s+Copyright \(c\) \d+ {holder['name']}\n", read("LICENSE"))


def test_only_the_package_states_the_version():
    assert PROJECT["dynamic"] == ["version"] and "version" not in CITATION
