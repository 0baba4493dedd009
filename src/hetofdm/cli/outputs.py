"""The files that a command is asked to write."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from hetofdm.io.atomic import atomic_path


def check_output(option: str, path: Path, suffixes: Collection[str], source: Path | None = None) -> None:
    """Refuse a path that cannot be written, before any time is spent on its content."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{option} {path} must end in one of {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise ValueError(f"{option} {path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise ValueError(f"{option} {path} is a folder or a device, not a file")
    if source and source.exists() and path.exists() and path.samefile(source):
        raise ValueError(f"{option} {path} would overwrite the input file")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise ValueError(f"{option} {path} is not writable")


@contextmanager
def output_path(path: Path) -> Iterator[Path]:
    """`atomic_path`, with errors that name the user's file and not the temporary one."""
    try:
        with atomic_path(path) as temporary:
            yield temporary
    except (OSError, RuntimeError) as error:  # NetCDF reports a full disk as a RuntimeError
        raise ValueError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from error
