import shutil
import zipfile

import pytest
from compatibility.usage import RELEASE


@pytest.fixture(autouse=True)
def folder_of_the_release(tmp_path, monkeypatch):
    """Work where a user of the release did, among their files and all that it wrote."""
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    with zipfile.ZipFile(RELEASE / "recorded.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
