"""figures/index.html: one page that needs no network and no script."""

from collections.abc import Iterable, Iterator
from importlib.resources import files
from json import loads
from typing import Any

import jinja2

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import FEWEST_REALIZATIONS, FEWEST_ROUNDS, Finding
from hetofdm.study.figures.catalog import DATA_FIGURES, chapter, title
from hetofdm.study.metrics import Dataset, settings
from hetofdm.study.pipeline.config import flattened
from hetofdm.study.products import PRODUCTS, formats
from hetofdm.study.report.sensitivity import Runs, skip_rule_caveat
from hetofdm.study.report.verdicts import groups, headline, tally, timed_count
from hetofdm.study.tables.formats import shown
from hetofdm.study.tables.thesis import TABLES

CHAPTERS = {
    "1": "Chapter 1: outline",
    "2": "Chapter 2: models",
    "3": "Chapter 3: a single cell",
    "4": "Chapter 4: equal rates",
    "5": "Chapter 5: clusters",
    "6": "Chapter 6: imperfect CSI",
    "extra": "Beyond the thesis",
}


def _heading(name: str, found: list[Finding]) -> dict[str, Any]:
    return {
        "name": name,
        "title": title(name),
        "chapter": chapter(name),
        "caption": PRODUCTS[name],
        "formats": [suffix for suffix in formats(name) if suffix != "png"],  # the picture is its own link
        "findings": [finding for finding in found if CLAIMS[finding.id].figure == name],
    }


def _contents(data: Dataset) -> Iterator[tuple[str, dict[str, Any]]]:
    """What the page shows of each figure and table that is made from this dataset."""
    experiment = data.attrs["experiment"]
    used = [(key, str(value)) for key, value in flattened(settings(data)) if value is not None]
    shared = {"experiment": experiment, "settings": used}
    for name, figure in DATA_FIGURES.items():
        if figure.experiment == experiment:
            yield name, shared | {"note": figure.describe(data).note}
    for name, source in TABLES.items():
        if source.experiment == experiment:
            table = source.build(data)
            rows = [[shown(cell) for cell in row] for row in table.rows]
            yield name, shared | {"header": table.header, "rows": rows, "note": table.note}


def _provenance(attributes: list[dict[str, Any]], results_dir: str) -> dict[str, list[str]]:
    versions = {f"{name} {number}" for each in attributes for name, number in loads(each["versions"]).items()}
    return {
        "Seed": sorted({str(each["seed"]) for each in attributes}),
        "Commit": sorted({each["commit"] for each in attributes}),
        "Packages": sorted(versions),
        "Results": [results_dir],
        "Results format": sorted({str(each["format_version"]) for each in attributes}),
    }


def page(found: list[Finding], runs: Runs, datasets: Iterable[Dataset], results_dir: str) -> str:
    """It goes through the datasets once and keeps none, since a large study's would not fit a login node."""
    attributes, skip_rules = [], set()
    contents: dict[str, dict[str, Any]] = {}
    for data in datasets:
        attributes.append(data.attrs)
        skip_rules.add(settings(data).get("skip_rule"))
        contents.update(_contents(data))
    template = files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        claims=CLAIMS,
        findings=found,
        groups=groups(found),
        headline=headline(found),
        caveat=skip_rule_caveat(runs) if "loser" in skip_rules else "",
        timed_count=timed_count(found),
        tally=tally(groups(found)["counted"]),
        fewest=(FEWEST_REALIZATIONS, FEWEST_ROUNDS),
        chapters=CHAPTERS,
        items=[_heading(name, found) | contents.get(name, {}) for name in PRODUCTS],
        provenance=_provenance(attributes, results_dir),
    )
