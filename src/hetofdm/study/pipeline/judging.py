"""Judging the claims on stored results: the usual ones, and those of variants."""

from collections.abc import Sequence
from pathlib import Path

from hetofdm.study.pipeline.reading import open_each
from hetofdm.study.report.sensitivity import USUAL, Runs
from hetofdm.study.report.verdicts import judge


def judged_runs(usual: Sequence[Path], folder: str, results: list[tuple[str, list[str]]], claims: list[str]) -> Runs:
    """All findings of the `usual` results, and those of the `claims` under each variant.

    `results` pairs each variant with its files in the `folder`, without their suffix.
    """
    runs = {USUAL: judge(open_each(usual))}
    for variant, names in results:
        found = judge(open_each([Path(folder, f"{name}.nc") for name in names]))
        runs[variant] = {claim: finding for claim, finding in found.items() if claim in claims}
    return runs
