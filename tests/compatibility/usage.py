"""Using hetofdm as the files in a release's folder do. Never edit those to make a test pass.

With that release installed, `python usage.py VERSION` writes the folder's recorded.zip.
"""

import contextlib
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from typer.testing import CliRunner

import hetofdm
from hetofdm.cli import app

FOLDER = Path(__file__).resolve().parent
# Each release, and the workflow's targets that are recorded: all of the first, and then what is new.
TARGETS = {
    "1.0.0": ["all", "compare"],
    "1.1.0": [
        *("compare", "results/cell_users.nc"),
        *("figures/extra_macro_cell.csv", "figures/extra_radio_limits.csv", "figures/fig_4_11.csv"),
    ],
}
RELEASES = list(TARGETS)


def commands_of(release):
    return [line for line in (FOLDER / release / "commands.txt").read_text(encoding="utf-8").splitlines() if line]


def output_of(line):
    """The file that a line of commands.txt writes, if any."""
    named = re.search(r" (?:>|-o|--output) (\S+)", line)
    return named and named[1]


def run_command(line):
    """Run a line of commands.txt here, and check its exit code."""
    line, _, code = line.partition("# exit")
    line, _, target = line.partition(">")
    outcome = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
    assert outcome.exit_code == int(code or 0), outcome.output
    if target:
        Path(target.strip()).write_text(outcome.stdout, encoding="utf-8")


def run_program():
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path("program.py")
    return printed.getvalue()


def run_workflow(*arguments):
    """Here, on the small grid with study.yaml on top."""
    command = [sys.executable, "-m", "hetofdm", "reproduce", ".", "--configfile", "config/smoke.yaml", "study.yaml"]
    done = subprocess.run([*command, "--cores", "1", *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-6000:]


def record(release):
    """Keep what the installed release writes, less its caches and pictures, in recorded.zip."""
    if hetofdm.__version__ != release:
        sys.exit(f"This is hetofdm {hetofdm.__version__}, but only {release} may record its folder.")
    given = FOLDER / release
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(given, ".", dirs_exist_ok=True)
        for line in commands_of(release):
            run_command(line)
        Path("program.json").write_text(run_program(), encoding="utf-8")
        run_workflow("--", *TARGETS[release])
        figures = sorted(path.as_posix() for path in Path("figures").iterdir())
        Path("figures.txt").write_text("\n".join(figures), encoding="utf-8")
        kept = ("*.*", "config/*.yaml", "examples/*.py", "results/*.nc", "figures/compare.csv")
        with zipfile.ZipFile(given / "recorded.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(path for pattern in kept for path in Path().glob(pattern)):
                if path.is_file() and path.suffix not in (".png", ".pdf") and not (given / path).exists():
                    archive.write(path)


if __name__ == "__main__":
    record(sys.argv[1])
