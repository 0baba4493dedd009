import re
import shlex

import pytest

from hetofdm.io import read_channels


@pytest.fixture
def read(tmp_path):
    """Read the given text as gains.csv."""

    def read(content, **options):
        path = tmp_path / "gains.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_channels(path, **options)

    return read


@pytest.fixture
def advised():
    """The options that a message tells its reader to pass, as keywords."""

    def advised(message):
        options = {}
        for name, value in re.findall(
            r"--([a-z-]+)(?: (?!--)(\S+))?", re.split(r"\b(?:pass|with) (?=--)", message)[-1]
        ):
            value = shlex.split(value)[0] if value else True
            options[name.replace("-", "_")] = int(value) if name.endswith(("rows", "columns")) else value
        assert options, message
        return options

    return advised
