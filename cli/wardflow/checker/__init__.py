"""The judge of schedules. It shares no code with the planner or the services, so their mistakes are not its own."""

from wardflow.checker.case import Circumstances
from wardflow.checker.verdict import Figures, Verdict, check_schedule

__all__ = ["Circumstances", "Figures", "Verdict", "check_schedule"]
