"""Output is written whole or not at all."""

import errno
import os
import signal
from pathlib import Path

import pytest

from wardflow.errors import InputError
from wardflow.files import require_writable, write_files

EARLIER = {"a.csv": "old", "b.csv": "old"}
LATER = {"a.csv": "new", "b.csv": "new", "days/c.csv": "new"}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_text() for path in folder.rglob("*")}


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_leaves_earlier_results_intact(tmp_path, monkeypatch, failure):
    write_files(tmp_path, EARLIER)
    outcomes = iter([None, None, failure])

    def fsync(descriptor):
        if outcome := next(outcomes):
            raise outcome

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_files(tmp_path, LATER)
    assert contents(tmp_path) == EARLIER


def test_ctrl_c_between_two_files_waits_for_the_last(tmp_path, monkeypatch):
    write_files(tmp_path, EARLIER)
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (replace(*paths), signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        write_files(tmp_path, LATER)
    assert contents(tmp_path) == LATER | {"days": False}


def test_a_folder_in_a_files_place_stops_all_writing(tmp_path):
    (tmp_path / "b.csv").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_files(tmp_path, LATER)
    assert contents(tmp_path) == {"b.csv": False}


def test_an_impossible_folder_is_found_before_any_work(tmp_path):
    require_writable(tmp_path / "new" / "deeper")
    assert contents(tmp_path) == {}
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written to"):
        require_writable(tmp_path / "file" / "out")
