"""figures/index.html: one page that needs no network and no script."""

from collections.abc import Iterator, Mapping
from importlib.resources import files
from json import loads
from typing import Any

import jinja2

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import FEWEST_REALIZATIONS, FEWEST_TIMED_BATCHES
from hetofdm.study.figures.catalog import CAPTIONS, DATA_FIGURES, chapter, title
from hetofdm.study.metrics import Results, settings
from hetofdm.study.report.verdicts import findings, tally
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


def _flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", str(value)


def _item(name: str, results: Results) -> dict[str, Any]:
    item: dict[str, Any] = {"name": name, "title": title(name), "chapter": chapter(name), "note": ""}
    source = TABLES.get(name) or DATA_FIGURES.get(name)
    if name in TABLES:
        table = TABLES[name].build(results[TABLES[name].experiment])
        rows = [[shown(cell) for cell in row] for row in table.rows]
        item |= {"caption": TABLES[name].caption, "header": table.header, "rows": rows, "note": table.note}
        item["formats"] = ["csv", "md", "tex"]
    else:
        item |= {"caption": CAPTIONS[name], "formats": ["pdf", "csv"] if source else ["pdf"]}
        item["note"] = DATA_FIGURES[name].plot(results).note if source else ""
    if source:
        item |= {"experiment": source.experiment, "settings": list(_flattened(settings(results[source.experiment])))}
    return item


def page(results: Results, results_dir: str) -> str:
    found = findings(results)
    items = [_item(name, results) for name in (*CAPTIONS, *TABLES)]
    shown_first = {item.get("experiment"): item["name"] for item in reversed(items)}
    attributes = [data.attrs for data in results.values()]
    versions = {f"{name} {number}" for each in attributes for name, number in loads(each["versions"]).items()}
    template = files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        findings=[(finding, shown_first.get(CLAIMS[finding.id].experiment)) for finding in found],
        tally=tally(found),
        fewest=(FEWEST_REALIZATIONS, FEWEST_TIMED_BATCHES),
        chapters=CHAPTERS,
        items=items,
        provenance={
            "Seed": sorted({str(each["seed"]) for each in attributes}),
            "Commit": sorted({each["commit"] for each in attributes}),
            "Packages": sorted(versions),
            "Results": [results_dir],
            "Results format": sorted({str(each["format_version"]) for each in attributes}),
        },
    )
