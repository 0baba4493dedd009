"""The verdicts: their table, and their counts in words."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import FALSE_AS_PRINTED, OPEN_SETTING, UNEXPLAINED, VERDICTS, Finding
from hetofdm.study.metrics import Dataset
from hetofdm.study.tables.formats import Table

CAUSE_WORDS = {
    FALSE_AS_PRINTED: "false as printed",
    OPEN_SETTING: "true for another value of an open setting",
    UNEXPLAINED: "unexplained",
}


def judge(datasets: Iterable[Dataset]) -> dict[str, Finding]:
    """The findings of the claims whose experiments are all among these, by id. It keeps no dataset."""
    readings = {
        (claim.id, data.attrs["experiment"]): claim.read(data)
        for data in datasets
        for claim in CLAIMS.values()
        if data.attrs["experiment"] in claim.experiments
    }
    return {
        id: claim.conclude([readings[id, experiment] for experiment in claim.experiments])
        for id, claim in CLAIMS.items()
        if all((id, experiment) in readings for experiment in claim.experiments)
    }


def groups(found: Sequence[Finding]) -> dict[str, list[Finding]]:
    """Those of the headline, those that depend on the machine, and our own."""
    return {name: [f for f in found if getattr(CLAIMS[f.id], name)] for name in ("counted", "timed", "ours")}


def tally(found: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in found)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def causes(found: Iterable[Finding]) -> Counter[str]:
    return Counter(finding.cause.partition(":")[0] for finding in found)


def listed(words: Iterable[str], mark: str = "") -> str:
    """Such as "a, b and c", with the `mark` around each."""
    marked = [f"{mark}{word}{mark}" for word in words]
    return " and ".join(filter(None, [", ".join(marked[:-1]), *marked[-1:]]))


def _are(count: int, words: str) -> str:
    return f"{count} {'is' if count == 1 else 'are'} {words}"


def counts(found: Iterable[Finding]) -> str:
    reproduced, differing, inconclusive = tally(found).values()
    verbs = [f"{n} {verb}{'s' * (n == 1)}" for n, verb in ((reproduced, "reproduce"), (differing, "differ"))]
    return listed([*verbs, _are(inconclusive, "inconclusive")])


def headline(found: Sequence[Finding]) -> list[str]:
    """The count that is the same on every machine, and why claims differ."""
    counted = groups(found)["counted"]
    split = [_are(causes(counted)[cause], words) for cause, words in CAUSE_WORDS.items()]
    why = [f"Of those that differ, {listed(split)}."] if any(finding.cause for finding in counted) else []
    return [f"Of the thesis's {len(counted)} claims that need no clock, {counts(counted)}.", *why]


def timed_count(found: Sequence[Finding]) -> str:
    timed = groups(found)["timed"]
    return f"Its {len(timed)} claims on computing time depend on the machine. In this run, {counts(timed)}."


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [{key: cell.removeprefix("'") for key, cell in row.items()} for row in csv.DictReader(file)]


def read_findings(path: Path) -> list[Finding]:
    """The rows of a claims.csv."""
    return [Finding(**row) for row in read_rows(path)]


def claims_table(found: Iterable[Finding]) -> Table:
    return Table([field.name for field in fields(Finding)], [list(astuple(finding)) for finding in found])
