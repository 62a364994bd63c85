import subprocess
import sys

KERNEL = """
from typing import Any, NamedTuple

import numpy as np

from wardflow_planner.compilation.by_reference import by_reference
from wardflow_planner.compilation.jit import entry_point, inline, kernel

@by_reference
class Tally(NamedTuple):
    counts: Any

@kernel
def deepest(tally, index):
    tally.counts[index] += 1

@inline
def between(tally, index):
    deepest(tally, index)

@kernel
def outer(tally, index):
    between(tally, index)

@entry_point
def count_twice(tally, index):
    deepest(tally, index)
    outer(tally, index)

tally = Tally(np.zeros(2, np.int64))
count_twice(tally, 1)
try:
    count_twice(tally, 2)
except IndexError:
    print(tally.counts, "checked", "loaded" if count_twice.stats.cache_hits else "compiled")
"""


def test_an_entry_point_is_kept_with_all_that_it_calls_and_passes_their_errors_on(tmp_path, monkeypatch):
    (tmp_path / "tally.py").write_text(KERNEL)
    monkeypatch.setenv("WARDFLOW_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    command = [sys.executable, "-c", "import tally"]
    printed = [subprocess.check_output(command, cwd=tmp_path, text=True) for _ in range(2)]
    assert printed == ["[0 2] checked compiled\n", "[0 2] checked loaded\n"]
