import json
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent


class Release:
    """The samples that one release wrote."""

    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, name):
        return json.loads((self.folder / f"{name}.json").read_bytes())


@pytest.fixture(scope="module", params=sorted((HERE / "samples").iterdir()), ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """A copy of the input files, as the current folder."""
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(HERE / "inputs", tmp_path, dirs_exist_ok=True)


@pytest.fixture
def with_a_refusal(inputs):
    """The same, with one request moved out of every AGV's reach: 0.1.0 refused it though an AGV stood at its pickup."""
    day = inputs / "day.csv"
    day.write_text(day.read_text().replace("C,A,09:10,09:10,09:10", "C,A,08:30,08:30,08:30"))
    return inputs


@pytest.fixture
def stored(release, inputs):
    """The same, with the files that the release wrote."""
    return shutil.copytree(release.folder / "files", inputs, dirs_exist_ok=True)
