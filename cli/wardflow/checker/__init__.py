"""The judge of schedules. It shares no code with the planner or the services, so it cannot share their mistakes.

It therefore has its own copy of each rule, such as how long a task takes.
"""

from wardflow.checker.checked_day import Circumstances
from wardflow.checker.trace import TraceVerdict, check_trace
from wardflow.checker.verdict import Verdict, check_outcome, check_schedule, circumstances_of

__all__ = [
    "Circumstances",
    "TraceVerdict",
    "Verdict",
    "check_outcome",
    "check_schedule",
    "check_trace",
    "circumstances_of",
]
