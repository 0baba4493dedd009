import shutil
import zipfile

import pytest
from compatibility.usage import FOLDER, RELEASES


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def folder_of_the_release(release, tmp_path, monkeypatch):
    """Work where a user of the release did, among their files and all that it wrote."""
    shutil.copytree(FOLDER / release, tmp_path, dirs_exist_ok=True)
    with zipfile.ZipFile(FOLDER / release / "recorded.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
