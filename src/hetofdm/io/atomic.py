"""Write a file completely or not at all."""

import glob
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _prefix(target: Path) -> str:
    return f".{target.name[:40]}."  # cut, so that the longest name allowed still has a temporary


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary sibling of `path` with the same suffix, and rename it to `path` on success.

    The caller creates the file, so it gets ordinary permissions, or those of the file it replaces.
    A symbolic link is written through.
    """
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f"{_prefix(target)}{uuid.uuid4().hex}{Path(path).suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def remove_leftovers(path: Path) -> None:
    """Delete the temporaries that killed writers of `path` left behind."""
    target = Path(os.path.realpath(path))
    for leftover in target.parent.glob(glob.escape(_prefix(target)) + "[0-9a-f]" * 32 + glob.escape(path.suffix)):
        leftover.unlink(missing_ok=True)
