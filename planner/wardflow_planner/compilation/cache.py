"""Where the compiled kernel is kept."""

import ast
import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

SHARED_SOURCES = ("compilation/*.py", "problem/model.py")
KERNEL_SOURCES = {"kernel": "fast/kernel/**/*.py", "lookahead": "lookahead/kernel/*.py"}  # each is compiled apart
PARAMETERS = "fast/parameters.py"  # only the values that those sources name are compiled in


@cache
def cache_folder(part: str = "kernel") -> Path:
    """Numba misses an edit to a callee in another file, so the folder is named after all the sources."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {os.getenv('NUMBA_BOUNDSCHECK')}".encode())
    paths = sorted(path for pattern in (*SHARED_SOURCES, KERNEL_SOURCES[part]) for path in package.glob(pattern))
    sources = b"".join(path.read_bytes() for path in paths)
    compiled_in = {name: value for name, value in _constants(package / PARAMETERS).items() if name.encode() in sources}
    digest.update(sources + repr(compiled_in).encode())
    root = Path(os.getenv("WARDFLOW_CACHE_DIR") or user_cache_path("wardflow"))
    folder = root / f"{part}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # nowhere to keep it: compile for this run alone
        return Path(tempfile.mkdtemp(prefix="wardflow-kernel-"))
    return folder


def _constants(path: Path) -> dict[str, object]:
    assignments = (node for node in ast.parse(path.read_bytes()).body if isinstance(node, ast.Assign))
    return {ast.unparse(node.targets[0]): ast.literal_eval(node.value) for node in assignments}


def part_of(source: str) -> str:
    """Whose folder keeps what is compiled from this file."""
    return "lookahead" if Path(source).match(KERNEL_SOURCES["lookahead"]) else "kernel"


def is_compiled(part: str = "kernel") -> bool:
    return (cache_folder(part) / "ready").exists()
