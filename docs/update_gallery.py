"""Draws the pictures of docs/gallery.md by running its programs: `make gallery`."""

import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

DOCS = Path(__file__).resolve().parent


def draw(folder: Path) -> None:
    programs = re.findall(r"```python\n(.*?)```", (DOCS / "gallery.md").read_text(encoding="utf-8"), re.DOTALL)
    with TemporaryDirectory() as scratch, chdir(scratch):
        for program in programs:
            exec(program, {})
        for path in Path().glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((900, 900), Image.Resampling.LANCZOS)
            picture.quantize(128).save(folder / path.name, optimize=True)


if __name__ == "__main__":
    draw(DOCS / "images")
