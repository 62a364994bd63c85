"""AGVs stand only where they may: no longer than `linger_seconds` in the way, and no more at a place than it holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wardflow.checker.checked_day import CheckedDay
from wardflow_schemas.clock import clock


class Stand(NamedTuple):
    """An AGV is at a place with nothing to do."""

    agv: str
    place: str
    since: int
    until: float  # infinite if it is parked at the day's end
    is_parked: bool = False


def standing_faults(day: CheckedDay, stands: Sequence[Stand]) -> list[str]:
    """Every AGV came from the depot, so there is always room there."""
    site, linger = day.site, day.site.agv.linger_seconds
    if not site.parking:
        return []
    faults, waiting = [], defaultdict(list)
    for stand in stands:
        seconds = stand.until - stand.since
        if stand.place == site.depot:
            continue
        if stand.place in site.parking:
            if seconds > (0 if stand.is_parked else linger or 0):
                waiting[stand.place].append(stand)
        elif stand.is_parked:
            faults.append(f"{stand.agv}: parks at {stand.place!r} at {clock(stand.since)}, which is not in [parking]")
        elif linger is not None and seconds > linger:
            faults.append(
                f"{stand.agv}: stands at {stand.place!r} for {seconds} s from {clock(stand.since)}, "
                f"but may linger there for {linger} s"
            )
    for place, there in waiting.items():
        faults += _crowding(place, site.parking[place], there)
    return faults


def _crowding(place: str, room: int, stands: list[Stand]) -> Iterator[str]:
    present: list[Stand] = []
    for stand in sorted(stands, key=lambda stand: stand.since):
        present = [other for other in present if other.until > stand.since] + [stand]
        if len(present) > room:
            yield f"{stand.agv}: makes {len(present)} AGVs at {place!r} at {clock(stand.since)}, which holds {room}"
