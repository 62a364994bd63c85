import shutil
from pathlib import Path

import pytest

from wardflow_planner.compilation import cache


def folder_for(package, monkeypatch):
    monkeypatch.setattr(cache, "__file__", str(package / "compilation" / "cache.py"))
    return cache.cache_folder.__wrapped__()


def test_an_edit_to_any_kernel_file_gives_a_new_cache(tmp_path, monkeypatch):
    package = shutil.copytree(Path(cache.__file__).parents[1], tmp_path / "package")
    monkeypatch.setenv("WARDFLOW_CACHE_DIR", str(tmp_path / "cache"))
    before = folder_for(package, monkeypatch)
    assert folder_for(package, monkeypatch) == before
    with (package / "fast" / "kernel" / "graph" / "undo.py").open("a") as source:
        source.write("# edited\n")
    assert folder_for(package, monkeypatch) != before


@pytest.mark.parametrize(("name", "compiled_in"), [("MOST_REMOVED", True), ("ROUNDS", False)])
def test_a_parameter_gives_a_new_cache_only_if_the_kernel_names_it(name, compiled_in, tmp_path, monkeypatch):
    package = shutil.copytree(Path(cache.__file__).parents[1], tmp_path / "package")
    monkeypatch.setenv("WARDFLOW_CACHE_DIR", str(tmp_path / "cache"))
    before, parameters = folder_for(package, monkeypatch), package / cache.PARAMETERS
    parameters.write_text(parameters.read_text().replace(f"\n{name} = ", f"\n{name} = 1"))
    assert (folder_for(package, monkeypatch) != before) == compiled_in


def test_a_cache_that_cannot_be_written_is_replaced_by_a_temporary_one(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WARDFLOW_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    folder = cache.cache_folder.__wrapped__()
    assert folder.is_dir() and folder.parent == tmp_path
