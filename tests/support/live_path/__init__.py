"""A seeded simulation of the live path under faults: the real services and their commit order, on a broker in memory.

`simulate(seed)` raises `Violation` if an invariant is broken. The same seed always gives the same records.
"""

from tests.support.live_path.judge import Violation
from tests.support.live_path.scenario import simulate

__all__ = ["Violation", "simulate"]
