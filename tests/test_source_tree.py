"""Rules for the source as a whole, which keep it easy to find one's way in."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
MAP = ROOT / "docs" / "development.md"
PACKAGES = ("schemas/wardflow_schemas", "planner/wardflow_planner", "services/wardflow_services", "cli/wardflow")


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for file in (file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ClassDef):
                files[node.name.lstrip("_")].append(file.relative_to(ROOT).as_posix())
    assert "Site" in files
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


@pytest.fixture(scope="module")
def imports():
    """Those within functions and for type checking count too."""
    graph = grimp.build_graph(*(Path(package).name for package in PACKAGES), cache_dir=None)
    return [
        (module, imported) for module in graph.modules for imported in graph.find_modules_directly_imported_by(module)
    ]


def circle_in(arcs):
    sorter = TopologicalSorter()
    for importer, imported in arcs:
        sorter.add(imported, importer)
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return None


def between_siblings(importer, imported):
    """An import as one between two entries of one folder. A folder's `__init__` is an entry like any other."""
    ours, theirs = [*importer.split("."), "__init__"], [*imported.split("."), "__init__"]
    depth = next(at for at, (one, other) in enumerate(zip(ours, theirs, strict=False), 1) if one != other)
    return ".".join(ours[:depth]), ".".join(theirs[:depth])


def test_no_files_import_each_other_in_a_circle(imports):
    assert imports and circle_in(imports) is None


def test_no_folders_import_each_other_in_a_circle(imports):
    assert circle_in(between_siblings(*each) for each in imports if each[0] != each[1]) is None


def test_a_circle_of_folders_is_found_where_the_files_make_none():
    arcs = [("top.a.one", "top.b.one"), ("top.b.two", "top.a.two")]
    assert circle_in(arcs) is None
    assert set(circle_in(between_siblings(*arc) for arc in arcs)) == {"top.a", "top.b"}


def paths_in_the_map():
    """A path in a table that begins "in `FOLDER`" lies in that folder. Any other begins at the root."""
    folder = ""
    for line in MAP.read_text(encoding="utf-8").splitlines():
        if heading := re.match(r"\| in `(\S+/)`", line):
            folder = heading[1]
        elif not line.startswith("|"):
            folder = ""
        if not heading:
            yield from (folder + path for path in re.findall(r"`([\w./-]+(?:/|\.py|\.md|\.toml))`", line))


def test_the_map_names_only_paths_that_exist():
    assert [path for path in paths_in_the_map() if not (ROOT / path).exists()] == []


def test_the_map_names_every_folder_of_a_package():
    folders = {
        f"{file.parent.relative_to(ROOT).as_posix()}/" for each in PACKAGES for file in ROOT.glob(f"{each}/*/*.py")
    }
    assert folders and folders - set(paths_in_the_map()) == set()


def test_the_worked_change_names_files_that_hold_its_rule():
    steps = MAP.read_text(encoding="utf-8").partition("## Add a rule")[2].partition("\n## ")[0]
    files = re.findall(r"^\|[^|]*\| `(\S+)` \|", steps, re.MULTILINE)
    assert files and [file for file in files if not re.search("cart_reuse|same_place", (ROOT / file).read_text())] == []
