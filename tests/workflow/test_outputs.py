"""What a whole run leaves behind."""

import csv
import json
import shlex
import subprocess
import sys
from html.parser import HTMLParser

import pytest
import xarray as xr

from hetofdm.study.claims import CLAIMS
from hetofdm.study.figures.catalog import DATA_FIGURES

pytestmark = pytest.mark.xdist_group("smoke")

FIGURES_IN_CHAPTER = {1: 1, 2: 6, 3: 11, 4: 12, 5: 20, 6: 6}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_every_figure_and_table_of_the_thesis_is_there(smoke):
    names = [f"fig_{c}_{n}" for c, count in FIGURES_IN_CHAPTER.items() for n in range(1, count + 1)]
    files = [f"{name}.{suffix}" for name in names for suffix in ("pdf", "png")]
    files += [f"table_{chapter}_1.{suffix}" for chapter in (3, 4, 5) for suffix in ("csv", "md", "tex")]
    assert [file for file in files if not (smoke.figures / file).is_file()] == []


def test_a_second_run_has_nothing_to_do(smoke):
    output = smoke.run()
    assert "Nothing to be done" in output and output.splitlines()[-2:] == smoke.output.splitlines()[-2:]


def test_a_brief_run_shows_its_progress_and_ends_with_the_verdicts_and_the_page(smoke):
    *progress, count, why, timed, page = smoke.output.splitlines()
    assert len(progress) < 15 and sum(line.endswith("%) done") for line in progress) == 10
    counted = sum(claim.counted for claim in CLAIMS.values())
    assert count.startswith(f"Of the thesis's {counted} claims")
    assert count.endswith(f"3 reproduce, 1 differs and {counted - 4} are inconclusive.")
    assert "1 is false as printed" in why and "depend on the machine" in timed
    assert page == f"Open {smoke.figures / 'index.html'}"


def test_each_job_logs_its_cpu_time(smoke):
    logs = [path.read_text() for path in smoke.results.glob("logs/**/*.log")]
    assert len(logs) > 100 and all(" CPU s" in log for log in logs)


def test_no_command_needs_a_unix_shell(smoke):
    """Windows' shell expands no variable, and takes 8,191 characters. This is the full grid."""
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--forceall", "-p", "all", "sensitivity", "compare"]
    lines = [line for line in smoke.start(command).communicate()[0].splitlines() if "-m hetofdm.study" in line]
    assert len(lines) > 300
    for line in lines:
        words = shlex.split(line.removeprefix("Shell command: "))
        assert words[0] == sys.executable and not set(line) & set("$<>&|^%")
        assert len(subprocess.list2cmdline(words)) < 8191


def test_no_job_warns_and_the_font_cache_is_whole(smoke):
    assert [line for line in smoke.output.splitlines() if "Warning" in line or "font_manager" in line] == []
    (cache,) = (smoke.folder / "empty cache").glob("fontlist*")
    assert json.loads(cache.read_text())["ttflist"]


def test_results_carry_units_and_provenance(smoke):
    for path in smoke.results.glob("*.nc"):
        data = xr.load_dataset(path)
        assert {"format_version", "config", "seed", "versions", "commit"} <= set(data.attrs)
        assert all(variable.attrs["units"] and "realization" in variable.dims for variable in data.values())
    assert path


def test_the_page_links_to_every_file_and_no_link_is_broken(smoke):
    elements = Page(smoke.figures / "index.html").elements
    links = {attributes[key] for _, attributes in elements for key in ("href", "src") if key in attributes}
    anchors = {f"#{attributes['id']}" for _, attributes in elements if "id" in attributes}
    assert links - anchors == {path.name for path in smoke.figures.iterdir()} - {"index.html"}


def test_markup_in_a_config_value_appears_as_text(smoke):
    page = Page(smoke.figures / "index.html")
    assert smoke.results.name in page.text
    assert not any("onerror" in attributes for _, attributes in page.elements)


def test_each_claim_has_a_verdict_and_few_realisations_give_none(smoke):
    with (smoke.figures / "claims.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["id", "thesis", "measured", "rule", "verdict", "cause"]
    assert [row["id"] for row in rows] == list(CLAIMS)
    decided = {row["id"]: row["verdict"] for row in rows if row["verdict"] != "inconclusive"}
    assert decided == dict.fromkeys(("er-optimum", "er-ma-limit", "er-ra-peak"), "reproduced") | {
        "er-bit-rate": "differs"
    }


def test_snakemakes_own_report_has_the_captions(smoke):
    smoke.run("--report", "report.html")
    assert DATA_FIGURES["fig_3_6"].caption[:40] in (smoke.folder / "report.html").read_text(encoding="utf-8")


def test_a_chapter_target_asks_for_that_chapter_alone(smoke):
    figures = {path.split("/")[-1][:5] for path in smoke.pending("chapter6", "--forceall") if "figures" in path}
    assert figures == {"fig_6"}
