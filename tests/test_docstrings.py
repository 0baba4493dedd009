"""Every public name is in the reference. Its docstring has its arguments, what it returns, and a true example."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import hetofdm
import hetofdm.io

NAMES = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (hetofdm, hetofdm.io) for name in module.__all__
}
METHODS = {
    method.__qualname__: method
    for public in filter(inspect.isclass, NAMES.values())
    for name, method in inspect.getmembers(public, inspect.isfunction)
    if not name.startswith("_")
}
for_each_public = pytest.mark.parametrize("public", (NAMES | METHODS).values(), ids=list(NAMES | METHODS))


def described(public):
    """The names that have an entry in its own docstring, which is not a base class's."""
    return set(re.findall(r"^    \**(\w+): \S", inspect.cleandoc(public.__doc__ or ""), flags=re.MULTILINE))


@for_each_public
def test_the_docstring_describes_each_argument_and_the_answer(public):
    arguments = {name for name in inspect.signature(public).parameters if name != "self" and name[0] != "_"}
    if public is hetofdm.MulticellProblem:  # it lists what differs
        arguments -= described(hetofdm.Problem)
    assert arguments <= described(public)
    assert inspect.isclass(public) or "Returns:" in public.__doc__


@for_each_public
def test_the_example_prints_what_it_shows(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(public.__doc__ or "", {}, public.__qualname__, None, None)
    assert any(example.want for example in test.examples), "it has no example that shows an answer"
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, "".join(report)


def test_the_reference_has_every_public_name():
    page = (Path(__file__).parents[1] / "docs/reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r"auto(?:class|function):: ([\w.]+)", page)) == set(NAMES)
