"""`hetofdm reproduce`."""

import codecs
import filecmp
import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from hetofdm.io.atomic import atomic_path

_EXTRA = ("snakemake", "jinja2", "pydantic", "yaml")
# What users edit, or name on the command line. The rules stay with the code that they call.
_COPIED = ("config", "examples", "workflow/profiles")
_DEFAULT_CONFIG = "config/thesis.yaml"
_CONFIG_OPTIONS = ("--configfile", "--configfiles")
_SETS_CORES = re.compile(r"-[cj](\d+|all|unlimited)?|--(cores|jobs|profile|workflow-profile)(=.*)?")


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the package for a wheel, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    for root in (package / "bundled", package.parents[1]):
        if (root / "Snakefile").is_file():
            return root
    raise ValueError("this installation lacks the workflow's files; install hetofdm again")


def _copy_missing(root: Path, directory: Path) -> None:
    for folder in _COPIED:
        for source in (root / folder).rglob("*"):
            target = directory / source.relative_to(root)
            if source.is_file() and "__pycache__" not in source.parts and not os.path.lexists(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                with atomic_path(target) as temporary:
                    shutil.copyfile(source, temporary)


def _with_base_config(arguments: list[str]) -> list[str]:
    """Put the folder's own default config first among the config files; Snakemake keeps one such option."""
    merged = []
    for argument in arguments:
        option, _, value = argument.partition("=")
        if option in _CONFIG_OPTIONS:
            merged += [option, _DEFAULT_CONFIG, *([value] if value else [])]
        else:
            merged.append(argument)
    return merged if merged != arguments else [f"--configfile={_DEFAULT_CONFIG}", *arguments]


def _with_readable_configs(arguments: list[str], directory: Path) -> list[str]:
    """Check each config file. Snakemake reads only UTF-8, so it gets a copy of any other."""
    from hetofdm.io.config_file import read_config  # needs the workflow extra

    checked, takes_configs = [], False
    for argument in arguments:
        option, equals, name = argument.partition("=") if argument.startswith("-") else ("", "", argument)
        takes_configs = option in _CONFIG_OPTIONS if option else takes_configs
        if takes_configs and (directory / name).is_file():
            content = read_config(directory / name).encode()
            if content != (directory / name).read_bytes().removeprefix(codecs.BOM_UTF8):
                name = f".snakemake/utf-8/{hashlib.sha256(content).hexdigest()[:16]}.yaml"
                (directory / name).parent.mkdir(parents=True, exist_ok=True)
                with atomic_path(directory / name) as temporary:
                    temporary.write_bytes(content)
        checked.append(option + equals + name)
    return checked


def reproduce(
    directory: Annotated[Path, typer.Argument(help="Where the config, results and figures go.")],
    snakemake_arguments: Annotated[
        list[str] | None, typer.Argument(help="For Snakemake, like --configfile config/smoke.yaml.")
    ] = None,
) -> None:
    """Regenerate the thesis's figures and tables in a folder, on all cores unless told otherwise."""
    if missing := [name for name in _EXTRA if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f"reproduce needs the workflow extra ({', '.join(missing)} not installed). Install hetofdm again "
            "with it: pip install '.[workflow]' in a checkout, or pip install 'hetofdm[workflow] @ git+URL'"
        )
    root = workflow_root()
    if directory.exists() and not directory.is_dir():
        raise ValueError(f"{directory} is a file, but reproduce needs a folder")
    directory.mkdir(parents=True, exist_ok=True)
    _copy_missing(root, directory)

    arguments = list(snakemake_arguments or [])
    if not any(map(_SETS_CORES.fullmatch, arguments)) and "SNAKEMAKE_PROFILE" not in os.environ:
        arguments = ["--cores=all", *arguments]
    arguments = [f"--snakefile={root / 'Snakefile'}", *arguments]
    if not filecmp.cmp(root / _DEFAULT_CONFIG, directory / _DEFAULT_CONFIG, shallow=False):
        arguments = _with_base_config(arguments)
    command = [sys.executable, "-m", "snakemake", *_with_readable_configs(arguments, directory)]
    os.environ.setdefault("HETOFDM_BRIEF", "1")
    if os.name == "posix":
        # Becoming Snakemake lets it take Ctrl-C and a scheduler's signals itself, and clean up.
        os.chdir(directory)
        os.execv(sys.executable, command)
    raise typer.Exit(subprocess.run(command, cwd=directory, check=False).returncode)
