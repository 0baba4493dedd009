"""A config file as editors save it, and as people mistype it."""

import re
from pathlib import Path

import pytest
import yaml

from hetofdm.io.config_file import read_config

CONFIG = "# Größe\nrealizations: 5  # für jeden Punkt\ncompare:\n  file: {mask: '0,5', weights: [1, 0]}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_any_encoding_gives_the_same_settings(tmp_path, encoding):
    (tmp_path / "mine.yaml").write_text(CONFIG, encoding)
    assert yaml.safe_load(read_config(tmp_path / "mine.yaml")) == yaml.safe_load(CONFIG)


@pytest.mark.parametrize(
    "text", ["seed: 1\nseed: 1\n", '{\n\t"seed": 1\n}', "a: &a {x: 1}\nb: {<<: *a, x: 2}\n", "a: &a {b: *a}\n"]
)
def test_what_loses_nothing_passes(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    assert read_config(tmp_path / "mine.yaml") == text


def test_our_own_configs_pass():
    for path in (Path(__file__).parents[2] / "config").glob("*.yaml"):
        assert read_config(path) == path.read_bytes().decode()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nresults_dir: Größe\n", "line 2 is not valid UTF-8"),
        ("channel:\n  profile: EVA\nchannel:\n  taps: 3\n", "channel is set in line 1 and again in line 3"),
        ("channel:\n  profile: EVA\n  profile: ETU\n", "channel.profile is set in line 2 and again in line 3"),
        ("compare:\n  file:\n    weights: 1,1,0\n", "compare.file.weights is 1,1,0; write [1, 1, 0]"),
        ("rho: 0,01\n", "or 0.01 for one number"),
        ("channel:\n\tprofile: EVA\n", "line 2: indent with spaces"),
        ("grid: [1, 2\n", "no valid YAML in line 2"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text, "cp1252")
    with pytest.raises(ValueError, match=f"mine.yaml: .*{re.escape(message)}"):
        read_config(tmp_path / "mine.yaml")
