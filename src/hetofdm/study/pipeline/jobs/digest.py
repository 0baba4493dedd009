"""One file that changes whenever any of a module's source files does. The argument is the module."""

import hashlib
from pathlib import Path

from hetofdm.study.pipeline.files import write_text
from hetofdm.study.pipeline.sources import simulation_files


def run(module: str, _: list[Path], outputs: list[Path]) -> None:
    contents = sorted(hashlib.sha256(Path(file).read_bytes()).digest() for file in simulation_files(module))
    write_text(outputs[0], hashlib.sha256(b"".join(contents)).hexdigest() + "\n")
