"""Where a report's times part from those of the schedule."""

from itertools import pairwise

from wardflow.results.day import DayResult

CLOCKS_CHANGE = "The clocks change. Times here are those on the wall; schedule.csv counts the hours since midnight."
STEP = 1800  # clocks change on the hour or the half hour


def clock_changes(result: DayResult) -> list[tuple[int, int]]:
    """Each time at which they change, and by how many seconds the wall clock then runs ahead of the day's count."""
    wall, last = result.wall, max((step.end for step in result.steps), default=0)
    ahead = [(time, wall.shown(time) - time) for time in range(0, last + 1, STEP)]
    return [now for before, now in pairwise(ahead) if now[1] != before[1]]
