"""The judge of schedules. It shares no code with the planner or the services, so it cannot share their mistakes.

It therefore has its own copy of each rule, such as how long a task takes.
"""

from wardflow.checker.checked_day import Circumstances
from wardflow.checker.verdict import Verdict, check_outcome, check_schedule

__all__ = ["Circumstances", "Verdict", "check_outcome", "check_schedule"]
