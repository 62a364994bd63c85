"""Where the compiled kernel is kept, and how to have it ready before the first solve."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """Numba misses an edit to a callee in another file, so the folder is named after all the sources."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{package} {sys.version} {version('numba')} {os.getenv('NUMBA_BOUNDSCHECK')}".encode())
    for source in [package / "model.py", *sorted((package / "routing" / "kernel").glob("*.py"))]:
        digest.update(source.read_bytes())
    root = Path(os.getenv("WARDFLOW_CACHE_DIR") or user_cache_path("wardflow"))
    folder = root / f"kernel-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # nowhere to keep it: compile for this run alone
        return Path(tempfile.mkdtemp(prefix="wardflow-kernel-"))
    return folder


def is_compiled() -> bool:
    return (cache_folder() / "ready").exists()


@cache
def compile_kernel() -> None:
    """Load the kernel, compiling it if this is the first run."""
    from wardflow_planner.routing.phases import load_entry_points

    # Services start together: one compiles while the others wait for its cache.
    with FileLock(cache_folder() / "compiling.lock"):
        load_entry_points()
    (cache_folder() / "ready").touch()
