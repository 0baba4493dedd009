"""Files are replaced whole or not at all, and text stays text."""

import subprocess
import sys

import pytest

from hetofdm.io.atomic import atomic_path, remove_leftovers
from hetofdm.io.cells import spreadsheet_text


def test_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_new_file_has_ordinary_permissions(tmp_path):
    plain, path = tmp_path / "plain", tmp_path / "result.csv"
    plain.touch()
    with atomic_path(path) as temporary:
        assert (temporary.parent, temporary.suffix) == (tmp_path.resolve(), ".csv")
        temporary.write_text("new")
    assert path.stat().st_mode == plain.stat().st_mode


def test_replacing_keeps_link_and_permissions(tmp_path):
    path, link = tmp_path / "result.csv", tmp_path / "latest.csv"
    path.touch(mode=0o600)
    mode = path.stat().st_mode  # Windows keeps only part of it
    try:
        link.symlink_to(path)
    except OSError:
        pytest.skip("this account may not make symbolic links")
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode) == ("new", mode)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\tx"])
def test_formulas_become_text(text):
    assert spreadsheet_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "Anna", "a=b", "3"])
def test_other_text_is_unchanged(text):
    assert spreadsheet_text(text) == text


def test_what_a_killed_writer_left_is_removed_and_nothing_else(tmp_path):
    killed = "import os, sys; from hetofdm.io.atomic import atomic_path\n"
    killed += "with atomic_path(sys.argv[1]) as part: part.write_text(sys.argv[1]); os._exit(1)"
    for name in ("a[1].csv", "a1.csv"):
        subprocess.run([sys.executable, "-c", killed, name], cwd=tmp_path)
    (tmp_path / ".a[1].csv.backup.csv").write_text("mine")
    assert len(list(tmp_path.iterdir())) == 3
    remove_leftovers(tmp_path / "a[1].csv")
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == ["a1.csv", "mine"]
