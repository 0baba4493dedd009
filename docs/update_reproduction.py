"""Rewrites the generated parts of docs/reproduction.md and the README from a full run: `make reproduction`."""

import csv
import re
import textwrap
from pathlib import Path

from PIL import Image

from hetofdm.study.claims.rules import CAUSES, Finding
from hetofdm.study.report.verdicts import headline, read_findings
from hetofdm.study.tables.formats import Table, markdown, markdown_text

ROOT = Path(__file__).parents[1]
PICTURES = ("fig_3_6", "fig_4_8", "fig_5_2", "fig_6_6", "extra_macro_cell")


def read_rows(name: str) -> list[dict[str, str]]:
    with (ROOT / "figures" / name).open(encoding="utf-8") as file:
        return [{key: cell.removeprefix("'") for key, cell in row.items()} for row in csv.DictReader(file)]


def replace_section(page: str, name: str, text: str) -> None:
    path = ROOT / page
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    path.write_text(pattern.sub(lambda _: text, path.read_text(encoding="utf-8")), encoding="utf-8")


def sensitivity_table() -> Table:
    """One row a claim and one column a variant, with the values alone."""
    rows = read_rows("sensitivity.csv")
    claims, variants = (list(dict.fromkeys(row[key] for row in rows)) for key in ("id", "variant"))
    marks = {"reproduced": " (R)", "inconclusive": " (?)", "differs": ""}
    cells = {(row["id"], row["variant"]): row["measured"].split()[0] + marks[row["verdict"]] for row in rows}
    return Table(["Claim", *variants], [[claim, *(cells.get((claim, v), "") for v in variants)] for claim in claims])


def by_cause(found: list[Finding]) -> str:
    """A line for each cause, with its claims; for open settings, a line for each variant."""
    groups: dict[str, list[str]] = {}
    for finding in sorted((f for f in found if f.cause), key=lambda f: CAUSES.index(f.cause.partition(":")[0])):
        groups.setdefault(finding.cause, []).append(f"`{finding.id}`")
    return "".join(f"- {markdown_text(cause)}: {', '.join(ids)}\n" for cause, ids in groups.items())


def main() -> None:
    found = read_findings(ROOT / "figures/claims.csv")
    columns = {"id": "Claim", "verdict": "Verdict", "thesis": "The thesis says", "rule": "Rule", "measured": "Measured"}
    table = Table(list(columns.values()), [[getattr(finding, key) for key in columns] for finding in found])
    for page in ("README.md", "docs/reproduction.md"):
        replace_section(page, "count", "".join(f"{textwrap.fill(line, 125)}\n" for line in headline(found)))
    replace_section("docs/reproduction.md", "causes", by_cause(found))
    replace_section("docs/reproduction.md", "verdicts", markdown(table))
    replace_section("docs/reproduction.md", "sensitivity", markdown(sensitivity_table()))
    (ROOT / "docs/images").mkdir(exist_ok=True)
    for name in PICTURES:
        picture = Image.open(ROOT / f"figures/{name}.png").convert("RGB")
        picture.thumbnail((10_000, 560), Image.Resampling.LANCZOS)
        picture.quantize(128).save(ROOT / f"docs/images/{name}.png", optimize=True)


if __name__ == "__main__":
    main()
