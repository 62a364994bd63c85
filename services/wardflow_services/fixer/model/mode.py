"""What the rules of planning and dispatching do differently on a live site and in a replay."""

from typing import Self

from msgspec import Struct

from wardflow_schemas.limits import MAX_LIVE_TASKS, MAX_TASKS
from wardflow_schemas.site import Site


class Mode(Struct, frozen=True, kw_only=True):
    run: str | None  # a replay's id
    day_start: int | None  # a live site has no first second
    closes: int | None  # by when each AGV is to be back at the depot
    returns_to_depot: bool  # the day has an end, so the legs back count
    on_fleets_word: bool  # a step ends when the fleet says so, not when its time is up
    solves_take_time: bool  # the clock runs on during a solve
    staff_are_told: bool  # of the carts that they must move, and in time to do it
    delay_outlasts_failure: bool  # a delay belongs to the task, whichever attempt ends it
    in_building: bool  # AGVs wait for lifts and times vary, so the plan allows for that and is repaired as it slips
    drains: bool  # and batteries run down
    charges: bool  # with chargers to fill them
    max_tasks: int

    @classmethod
    def live(cls, site: Site) -> Self:
        return cls(
            run=None,
            day_start=None,
            closes=None,
            returns_to_depot=False,
            on_fleets_word=site.completion == "fleet",
            solves_take_time=True,
            staff_are_told=True,
            delay_outlasts_failure=False,
            in_building=site.has_building,
            drains=site.agv.battery is not None,
            charges=bool(site.agv.battery and site.chargers),
            max_tasks=MAX_LIVE_TASKS,
        )

    @classmethod
    def replay(cls, site: Site, run: str, day_start: int, *, simulated: bool = False) -> Self:
        """A `simulated` day has a fleet that reports, as a real one does."""
        return cls(
            run=run,
            day_start=day_start,
            closes=None if site.closes is None else day_start + site.closes,
            returns_to_depot=True,
            on_fleets_word=simulated,
            solves_take_time=False,
            staff_are_told=False,
            delay_outlasts_failure=True,
            in_building=simulated,
            drains=simulated and site.agv.battery is not None,
            charges=simulated and bool(site.agv.battery and site.chargers),
            max_tasks=MAX_TASKS,
        )
