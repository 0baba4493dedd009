"""The files that a command is asked to write."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hetofdm.io.atomic import atomic_path

PICTURES = (".png", ".pdf", ".svg")


def check_output(option: str, path: Path | None, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, before any time is spent on its content."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{option} {path} must end in one of {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise ValueError(f"{option} {path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise ValueError(f"{option} {path} is a folder or a device, not a file")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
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


@contextmanager
def saving() -> Iterator[Callable[[Path], Path]]:
    """Yields a function from an output to its temporary path. None replaces an older file until all are complete."""
    with ExitStack() as files:
        yield lambda path: files.enter_context(output_path(path))
