import subprocess
import sys

FREED_UNDER_THE_LOCK = """
import gc
import mip.highs
from wardflow_planner.mip.program import Program

gc.disable()
Program()
with mip.highs.ffi._lock:
    print(gc.collect() > 0)
"""


def test_a_model_can_be_freed_while_cffi_holds_its_lock():
    """The collector may run at any moment. In a process of its own, since only the first model is at risk."""
    done = subprocess.run([sys.executable, "-c", FREED_UNDER_THE_LOCK], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("True\n", "")
