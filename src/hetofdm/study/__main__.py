"""How the workflow's rules start a job. This is no public interface."""

import argparse
import contextlib
import gc
import importlib
import re
import sys
import time
import traceback
from pathlib import Path

from hetofdm.study.errors import StudyError


def _usage() -> str:
    """Snakemake's `benchmark` would tell more, but its polling can take a fifth of all CPU time."""
    status = Path("/proc/self/status")  # getrusage would count Snakemake's memory at the fork too
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f"{time.process_time():.1f} CPU s" + (f", {int(peak[1]) >> 10} MB\n" if peak else "\n")


def _log(path: Path, text: str) -> None:
    with contextlib.suppress(OSError):  # a full disk takes no log either
        path.write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job")
    parser.add_argument("--argument", default="")
    parser.add_argument("--inputs", nargs="*", type=Path, default=[])
    parser.add_argument("--outputs", nargs="+", type=Path, required=True)
    parser.add_argument("--log", type=Path, required=True)
    given = parser.parse_args()
    try:
        importlib.import_module(f"hetofdm.study.pipeline.jobs.{given.job}").run(
            given.argument, given.inputs, given.outputs
        )
    except Exception as error:
        message = f"Error: {error}\n" if isinstance(error, StudyError) else traceback.format_exc()
        sys.stderr.write(message)
        _log(given.log, message)
        return 1
    _log(given.log, _usage())
    return 0


if __name__ == "__main__":
    # Imports and drawing make many small objects, and going over them would take a third of a short job.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)
