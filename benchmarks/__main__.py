"""Print the tables of docs/benchmarks.md, or run a commit beside the working tree."""

import argparse
import platform
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import hard_cells, quality, radios, real_cells, scaling
from benchmarks.beside import beside
from benchmarks.catalog import CASES, GROUPS
from benchmarks.selection import Selection
from hetofdm.study.tables.formats import Table, markdown


def _by_name(*sections: Callable[..., Table]) -> dict[str, Callable[..., Table]]:
    return {section.__name__.replace("_", "-"): section for section in sections}


SELECTABLE = _by_name(
    *(real_cells.rounding, real_cells.proofs),
    *(hard_cells.radios, hard_cells.radio_proofs, hard_cells.overshoot, hard_cells.size),
    *(hard_cells.schedulers, hard_cells.scheduler_proofs, hard_cells.whole_model),
)
FIXED = _by_name(
    radios.tables, radios.caps, quality.bound, quality.batches, quality.grid, scaling.scaling, scaling.jobs
)


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        usage="%(prog)s [SECTION ... | beside COMMIT] [CELL ...] [FOLDER] [options]",
        description=__doc__,
        epilog=f"Sections that take cells and draws: {', '.join(SELECTABLE)}. Others: {', '.join(FIXED)}, and "
        f"efficiency, for the instances in FOLDER. Cells: {', '.join(CASES)}. Groups of cells: {', '.join(GROUPS)}.",
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("--draws", type=_positive, help="of each cell")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--method", help="for beside; dual-rounding by default")
    parser.add_argument("--gap", type=float, help="for beside")
    parser.add_argument("--time-limit", type=float, help="for beside, in seconds")
    return parser


def _chosen_sections(parser: argparse.ArgumentParser) -> list[partial[Table]]:
    given = parser.parse_intermixed_args()
    words, commit = given.words, None
    if words[:1] == ["beside"]:
        if len(words) < 2:
            parser.error("beside needs a commit")
        commit, words = words[1], words[2:]
    cells = [cell for word in words for cell in GROUPS.get(word, [word]) if cell in CASES]
    selection = Selection(tuple(dict.fromkeys(cells)), given.draws, given.first_seed)
    names = [word for word in words if word in SELECTABLE | FIXED]
    folders = [Path(word) for word in words if word not in (*names, *CASES, *GROUPS, "efficiency")]
    options = {name: value for name in ("method", "gap", "time_limit") if (value := getattr(given, name)) is not None}

    for folder in folders:
        if not any(folder.glob("*.txt")):
            parser.error(f"{str(folder)!r} is no section, cell or folder of instances; --help lists them")
    if "efficiency" in words and not folders:
        parser.error("the section efficiency needs the folder of instances; docs/benchmarks.md says where to get them")
    if options and commit is None:
        parser.error("--method, --gap and --time-limit are for beside")
    if selection != Selection() and (fixed := [name for name in names if name in FIXED]):
        parser.error(f"the section {fixed[0]} takes neither cells nor draws")

    if not names and commit is None and "efficiency" not in words:
        if cells:
            parser.error("name a section for these cells")
        names = [*SELECTABLE, *(FIXED if selection == Selection() else ())]
    sections = [] if commit is None else [partial(beside, commit, selection, **options)]
    sections += [partial(FIXED[name]) if name in FIXED else partial(SELECTABLE[name], selection) for name in names]
    return sections + [partial(radios.efficiency, folder) for folder in folders]


def main() -> None:
    sections = _chosen_sections(_parser())
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "cvxpy", "clarabel", "pyscipopt"))
    print(f"Python {platform.python_version()} on {platform.machine()}, {packages}.\n")
    with threadpool_limits(1):
        for section in sections:
            print(f"## {section.func.__doc__}\n\n{markdown(section())}", flush=True)


if __name__ == "__main__":
    main()
