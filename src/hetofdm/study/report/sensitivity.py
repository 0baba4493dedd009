"""The claims under other settings: their findings, and what each variant rescues and breaks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hetofdm.study.claims import CLAIMS
from hetofdm.study.claims.rules import DIFFERS, INCONCLUSIVE, OPEN_SETTING, PRINTED_SKIP_RULE, REPRODUCED, Finding
from hetofdm.study.report.verdicts import listed, read_rows
from hetofdm.study.tables.formats import Cell, Table

USUAL = "default"  # the unchanged run, in the column of variants
Runs = Mapping[str, Mapping[str, Finding]]  # by variant and claim; a variant lacks the claims that it cannot affect


@dataclass(frozen=True)
class Effect:
    """The claims whose verdict a variant changes to or from `reproduced`."""

    rescued: list[str]
    broken: list[str]
    undecided: list[str]  # reproduced without it, and inconclusive with it

    @classmethod
    def of(cls, variant: str, runs: Runs) -> "Effect":
        def moved(held: bool, verdict: str) -> list[str]:
            now = [claim for claim, finding in runs[variant].items() if finding.verdict == verdict]
            return [claim for claim in CLAIMS if claim in now and (runs[USUAL][claim].verdict == REPRODUCED) == held]

        return cls(moved(False, REPRODUCED), moved(True, DIFFERS), moved(True, INCONCLUSIVE))

    @property
    def losses(self) -> str:
        """Such as "breaks a and b, and leaves c undecided"."""
        undecided = f", and leaves {listed(self.undecided)} undecided" if self.undecided else ""
        return f"breaks {listed(self.broken) or 'no claim'}{undecided}"


def with_causes(runs: Runs, changes: Mapping[str, str]) -> list[Finding]:
    """The usual findings. One that holds under the variant which its claim names gets that cause, and its price."""
    found = []
    for claim, finding in runs[USUAL].items():
        variant = CLAIMS[claim].holds_under or ""
        if finding.verdict == DIFFERS and variant in runs and claim in (effect := Effect.of(variant, runs)).rescued:
            finding = replace(finding, cause=f"{OPEN_SETTING}: {variant} ({changes[claim]}), which {effect.losses}")
        found.append(finding)
    return found


def skip_rule_caveat(runs: Runs, mark: str = "") -> str:
    """The sentence that belongs beside the count of verdicts. The `mark` goes around each id."""
    caveat = "These verdicts rest on our reading of ISSA's skip rule."
    if PRINTED_SKIP_RULE not in runs:
        return caveat
    effect = Effect.of(PRINTED_SKIP_RULE, runs)
    changes = [f"breaks {listed(effect.broken, mark) or 'no claim'}"]
    changes += [f"leaves {len(effect.undecided)} more undecided"] * bool(effect.undecided)
    changes += [f"rescues {listed(effect.rescued, mark)}"] * bool(effect.rescued)
    return f"{caveat} The printed rule {listed(changes)}."


def runs_table(runs: Runs, claims: Iterable[str]) -> Table:
    """A row for each of these claims under each variant that can affect it."""
    rows: list[list[Cell]] = [
        [claim, variant, found[claim].measured, found[claim].verdict]
        for claim in claims
        for variant, found in runs.items()
        if claim in found
    ]
    note = "A variant is listed for a claim only if it changes a setting of that claim's experiment."
    return Table(["id", "variant", "measured", "verdict"], rows, note)


def read_runs(path: Path) -> Runs:
    """From the CSV file of a `runs_table`."""
    runs: dict[str, dict[str, Finding]] = {}
    for row in read_rows(path):
        runs.setdefault(row["variant"], {})[row["id"]] = Finding(row["id"], "", row["measured"], "", row["verdict"])
    return runs
