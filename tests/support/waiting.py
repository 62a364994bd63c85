"""Tests wait for a condition, never for a time."""

import time

PATIENCE = 120  # only a failing test waits this long


def wait_for(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result
