"""Standards that their publishers put on npm. Each is fetched once, into the user's cache."""

import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

CACHE = user_cache_path("wardflow-tests") / "npm"


def json_files(package, wanted):
    """The content of the files whose path in the package matches the pattern `wanted`, by that path."""
    CACHE.mkdir(parents=True, exist_ok=True)
    archive = CACHE / f"{package.replace('/', '-')}.tgz"
    with FileLock(CACHE / "lock"):
        if not archive.exists():
            assert shutil.which("npm"), "This test needs npm. On Debian: apt-get install npm."
            with tempfile.TemporaryDirectory(dir=CACHE) as folder:
                subprocess.run(["npm", "pack", "--silent", "--ignore-scripts", package], cwd=folder, check=True)
                next(Path(folder).glob("*.tgz")).rename(archive)
    with tarfile.open(archive, "r|gz") as files:
        named = ((file.name.removeprefix("package/"), file) for file in files)
        return {name: json.load(files.extractfile(file)) for name, file in named if wanted.fullmatch(name)}
