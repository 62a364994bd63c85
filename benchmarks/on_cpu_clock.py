"""Run a module on one core, with CPU seconds for its clock: python benchmarks/on_cpu_clock.py MODULE ARGUMENT...

Budgets and timings then hardly depend on what else the machine does. It needs nothing of this checkout, so the Python
of an earlier release can run it too.
"""

import os
import runpy
import sys
import time

if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[os.getpid() % len(cores)]])
    time.perf_counter = time.process_time
    del sys.argv[0]
    sys.path[0] = ""  # the working folder, as with `python -m`
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
