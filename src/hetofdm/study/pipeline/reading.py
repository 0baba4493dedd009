"""The datasets as figures and claims take them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hetofdm.study.errors import StudyError
from hetofdm.study.metrics import Dataset, settings, with_timing
from hetofdm.study.pipeline.store import open_results


def open_each(paths: Sequence[Path]) -> Iterator[Dataset]:
    """These results one at a time, each sweep joined with its timing if that is among them."""
    timings = {path: other for path in paths if (other := path.with_stem(f"{path.stem}_timing")) in paths}
    for path in paths:
        if path in timings:
            data, timing = open_results(path), open_results(timings[path])
            if any(settings(data)[key] != settings(timing)[key] for key in ("grid", "iterations", "scenario")):
                raise StudyError(f"{path} and {timings[path]} have other settings. Delete both and run again.")
            yield with_timing(data, timing)
        elif path not in timings.values():
            yield open_results(path)
