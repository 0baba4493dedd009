"""`python -m benchmarks [section ...] [folder]` prints the tables of docs/benchmarks.md."""

import platform
import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import quality, radios, real_cells, scaling
from hetofdm.study.tables.formats import markdown

SECTIONS = {
    section.__name__: section
    for section in (
        *(real_cells.rounding, real_cells.proofs, radios.tables, radios.caps),
        *(quality.bound, quality.batches, quality.grid, scaling.scaling, scaling.jobs),
    )
}


def main() -> None:
    folders = [Path(word) for word in sys.argv[1:] if word not in SECTIONS and word != "efficiency"]
    for folder in folders:
        if not any(folder.glob("*.txt")):
            sys.exit(f"{str(folder)!r} is neither a folder of instances nor one of: {', '.join(SECTIONS)}, efficiency.")
    names = [word for word in sys.argv[1:] if word in SECTIONS or word == "efficiency"]
    if "efficiency" in names and not folders:
        sys.exit("The section efficiency needs the folder of instances; docs/benchmarks.md says where to get them.")
    chosen = [(SECTIONS[name].__doc__, SECTIONS[name]) for name in names or SECTIONS if name in SECTIONS]
    chosen += [(radios.efficiency.__doc__, partial(radios.efficiency, folder)) for folder in folders]
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "cvxpy", "clarabel", "pyscipopt"))
    print(f"Python {platform.python_version()} on {platform.machine()}, {packages}.\n")
    with threadpool_limits(1):
        for title, section in chosen:
            print(f"## {title}\n\n{markdown(section())}", flush=True)


if __name__ == "__main__":
    main()
