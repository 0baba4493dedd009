"""Running the real workflow in a scratch folder."""

import copy
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import yaml

from hetofdm.study.pipeline.config import merged

ROOT = Path(__file__).parents[1]
BASELINES = ROOT / "tests/baselines"


def config(*overlays):
    """The defaults, with overlays on top: files of config/ by name, or dicts."""
    result = {}
    for overlay in ("thesis", *overlays):
        named = isinstance(overlay, str)
        result = merged(result, yaml.safe_load((ROOT / f"config/{overlay}.yaml").read_text()) if named else overlay)
    return result


class Workflow:
    """A copy of the checkout, sources included, so that a test may edit any of it."""

    def __init__(self, folder, settings=None):
        self.folder = folder
        for name in ("src", "workflow", "profiles", "config", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / name, folder)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src"), "PATH": path, "HETOFDM_BRIEF": "0"}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        self.configure(settings or {})

    def copy(self, folder):
        """This run as it stands, in another folder."""
        other = copy.copy(self)
        other.folder = shutil.copytree(self.folder, folder)
        other.environment = self.environment | {"PYTHONPATH": str(folder / "src")}
        return other

    def configure(self, settings):
        (self.folder / "test.yaml").write_text(yaml.safe_dump(settings))

    def command(self, *arguments, cores=2):
        files = ["--configfile", "config/smoke.yaml", "test.yaml"]
        return [sys.executable, "-m", "snakemake", *files, "--cores", str(cores), *map(str, arguments)]

    def start(self, command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, **pipes, **options)

    def run(self, *arguments, cores=2, succeeds=True):
        process = self.start(self.command(*arguments, cores=cores))
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output[-6000:]
        return output

    def pending(self, *targets):
        """The outputs that a run would write, without running it."""
        lines = re.findall(r"^ +output: (.*)$", self.run("--dry-run", *targets), flags=re.MULTILINE)
        return sorted(path for line in lines for path in line.split(", "))

    def pending_simulations(self, *targets):
        return Counter(Path(path).parts[-3] for path in self.pending(*targets) if path.endswith(".npz"))

    def edit(self, module):
        with (self.folder / "src/hetofdm" / module).open("a") as file:
            file.write("\nEDITED = True\n")
