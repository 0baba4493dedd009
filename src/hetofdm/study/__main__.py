"""How the workflow's rules start a job. This is no public interface."""

import argparse
import contextlib
import importlib
import sys
import traceback
from pathlib import Path

from hetofdm.study.errors import StudyError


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
        with contextlib.suppress(OSError):  # a full disk takes no log either
            given.log.write_text(message, encoding="utf-8")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
