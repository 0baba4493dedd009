"""The README's and the tutorial's examples run, and the docs' links lead somewhere.

A block is run unless the line above it is `<!-- not run -->`; after `<!-- file: NAME -->` it is saved instead.
"""

import re
import runpy
import sys

import numpy as np
import pytest
import yaml
from printed import assert_shows
from workflows import ROOT, Workflow, config

BLOCK = re.compile(r"(?:<!-- ([^\n]*) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    ("page", "place"), [("README.md", "checkout"), ("docs/tutorial.md", "checkout"), ("docs/tutorial.md", "reproduce")]
)
def test_the_examples_run(page, place, tmp_path):
    workflow = Workflow(tmp_path / "run")
    if place == "reproduce":
        setup = workflow.start(
            [sys.executable, "-m", "hetofdm", "reproduce", tmp_path / "study", "--list-target-rules"]
        )
        assert "compare" in setup.communicate()[0]
        workflow.folder = tmp_path / "study"
    smoke_in_place = config("smoke", {"results_dir": "results", "figures_dir": "figures"})
    (workflow.folder / "config/thesis.yaml").write_text(yaml.safe_dump(smoke_in_place))
    ran, output = 0, ""
    for remark, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if remark.startswith("file: "):
            (workflow.folder / remark.removeprefix("file: ")).write_text(text)
        elif language == "text":  # what the block before it prints
            assert_shows(output, text)
        elif remark != "not run":
            process = workflow.start({"bash": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language] + [text])
            output = process.communicate()[0]
            assert process.returncode == 0, f"{text}\n{output[-3000:]}"
            ran += 1
    assert ran >= 3


def test_proportional_fairness_trades_sum_rate_for_the_weak(capsys):
    runpy.run_path(str(ROOT / "examples/proportional_fair.py"), run_name="__main__")
    greedy, fair = (np.array(line.split()[-6:], float) for line in capsys.readouterr().out.splitlines()[1:])
    assert greedy[4] == fair[4] == 0.06
    assert fair[5] < greedy[5] and fair[:4].min() > 2 * greedy[:4].min()
    assert ((greedy - fair) / fair)[:4].sum() < 0  # Kelly's criterion: no other schedule gains in relative terms


def test_the_usual_scheduler_falls_behind_the_optimum_of_each_slot(capsys, tmp_path):
    runpy.run_path(str(ROOT / "examples/slot_scheduler.py"))["main"](4, tmp_path / "slots.png")
    least_loss, most_loss, usual_waiting, best_waiting = map(float, re.findall(r"\d+\.\d", capsys.readouterr().out))
    assert 0 < least_loss <= most_loss < 50 and best_waiting < usual_waiting
    assert (tmp_path / "slots.png").read_bytes().startswith(b"\x89PNG")


def test_the_gallery_draws_the_pictures_that_it_shows(tmp_path):
    runpy.run_path(str(ROOT / "docs/update_gallery.py"))["draw"](tmp_path)
    shown = re.findall(r"\]\(images/(gallery_.*?)\)", (ROOT / "docs/gallery.md").read_text(encoding="utf-8"))
    assert shown and {path.name for path in tmp_path.iterdir()} == set(shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_map_from_thesis_to_code_names_real_code():
    named = re.findall(r"`(\w+(?:/\w+)*\.py)(?::(\w+))?`", (ROOT / "docs/thesis-map.md").read_text(encoding="utf-8"))
    assert len(named) > 30
    for file, name in named:
        assert not name or re.search(rf"(def|class) {name}\b", (ROOT / "src/hetofdm" / file).read_text()), (file, name)
