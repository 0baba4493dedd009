"""Rewrites the generated parts of docs/reproduction.md and the README from a full run: `make reproduction`."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

from PIL import Image

from hetofdm.study.claims.rules import CAUSES, Finding
from hetofdm.study.report.sensitivity import USUAL, Effect, Runs, read_runs, skip_rule_caveat
from hetofdm.study.report.verdicts import counts, groups, headline, read_findings, tally, timed_count
from hetofdm.study.tables.formats import Table, markdown, markdown_text

ROOT = Path(__file__).parents[1]
PAGE = "docs/reproduction.md"
PICTURES = ("fig_3_6", "fig_4_8", "fig_5_2", "fig_6_6", "extra_macro_cell")
FITTED = "inferred"


def replace_section(page: str, name: str, text: str) -> None:
    path = ROOT / page
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    path.write_text(pattern.sub(lambda _: text, path.read_text(encoding="utf-8")), encoding="utf-8")


def paragraph(*sentences: str) -> str:
    return "".join(f"{textwrap.fill(sentence, 125, break_on_hyphens=False)}\n" for sentence in sentences)


def under(variant: str, runs: Runs, found: Iterable[Finding]) -> list[Finding]:
    """These claims' findings under a variant. Those that it cannot affect stay as they are."""
    return [runs[variant].get(finding.id, finding) for finding in found]


def verdicts_table(found: list[Finding], fitted: list[Finding] | None = None) -> str:
    header = ["Claim", "Verdict", "Statement", "Rule", "Measured"]
    rows = [[each.id, each.verdict, each.thesis, each.rule, each.measured] for each in found]
    if fitted:
        header.insert(2, "With fitted settings")
        for row, other in zip(rows, fitted, strict=True):
            row.insert(2, f"{other.verdict} ({other.measured.split()[0].rstrip(';')})")
    return markdown(Table(header, rows))


def variants_table(runs: Runs, counted: list[Finding]) -> str:
    """A row for each variant: its count of verdicts, and the claims whose verdict it changes."""
    rows = [[USUAL, " / ".join(map(str, tally(counted).values())), "", "", ""]]
    for variant in sorted(runs.keys() - {USUAL}):
        effect, count = Effect.of(variant, runs), tally(under(variant, runs, counted))
        changed = (", ".join(claims) for claims in (effect.rescued, effect.broken, effect.undecided))
        rows.append([variant, " / ".join(map(str, count.values())), *changed])
    return markdown(Table(["Variant", "Count", "Rescues", "Breaks", "Leaves undecided"], rows))


def by_cause(found: list[Finding]) -> str:
    """A line for each cause, with its claims; for open settings, a line for each variant."""
    claims: dict[str, list[str]] = {}
    for finding in sorted((f for f in found if f.cause), key=lambda f: CAUSES.index(f.cause.partition(":")[0])):
        claims.setdefault(finding.cause, []).append(f"`{finding.id}`")
    return "".join(f"| {markdown_text(cause)} | {', '.join(ids)} |\n" for cause, ids in claims.items())


def copy_pictures() -> None:
    (ROOT / "docs/images").mkdir(exist_ok=True)
    for name in PICTURES:
        picture = Image.open(ROOT / f"figures/{name}.png").convert("RGB")
        picture.thumbnail((10_000, 560), Image.Resampling.LANCZOS)
        picture.quantize(128).save(ROOT / f"docs/images/{name}.png", optimize=True)


def main() -> None:
    found, runs = read_findings(ROOT / "figures/claims.csv"), read_runs(ROOT / "figures/sensitivity.csv")
    counted, timed, ours = groups(found).values()
    for page in ("README.md", PAGE):
        replace_section(page, "count", paragraph(*headline(found), skip_rule_caveat(runs, "`")))
    fitted = under(FITTED, runs, counted)
    sections = {
        "fitted": paragraph(f"With them, {counts(fitted)}."),
        "verdicts": verdicts_table(counted, fitted),
        "timed": f"{paragraph(timed_count(found))}\n{verdicts_table(timed)}",
        "ours": verdicts_table(ours, under(FITTED, runs, ours)),
        "causes": f"| Cause | Claims |\n|---|---|\n{by_cause(counted)}",
        "sensitivity": variants_table(runs, counted),
    }
    for name, text in sections.items():
        replace_section(PAGE, name, text)
    copy_pictures()


if __name__ == "__main__":
    main()
