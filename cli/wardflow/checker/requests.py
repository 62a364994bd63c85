"""Each request is served whole, in order and in its windows, or was refused for good reason."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wardflow.checker.checked_day import NEVER, CheckedDay, ListedTask, label
from wardflow.results.summary import LateRequest
from wardflow_schemas.clock import clock
from wardflow_schemas.day import Request, ScheduledTask


def match_rows(day: CheckedDay, schedule: Sequence[ScheduledTask]) -> tuple[list[ListedTask], list[str]]:
    """The rows that can be judged, and what is wrong with the list itself."""
    counts = Counter((row.request, row.task) for row in schedule)
    faults = [f"{label(*key)}: is not in the day" for key in counts if key not in day.tasks]
    faults += [f"{label(*key)}: is listed {count} times" for key, count in counts.items() if count > 1]
    listed_tasks = []
    for key, row in {(row.request, row.task): row for row in schedule}.items():
        if key in day.tasks:
            listed = ListedTask(row, day.requests[row.request], day.tasks[key])
            if day.duration(listed.task) >= NEVER:
                faults.append(
                    f"{listed}: the site has no way from {listed.task.origin!r} to {listed.task.destination!r}"
                )
            elif listed.request.cart_type not in day.site.carts:
                faults.append(f"{listed}: the site has no cart type {listed.request.cart_type!r}")
            else:
                listed_tasks.append(listed)

    refused = {refusal.request for refusal in day.circumstances.refused}
    cancelled = {incident.request for incident in day.incidents("cancel")}
    for name, request in day.requests.items():
        done = [(name, task.number) in counts for task in request.tasks]
        if name in refused:
            if any(done):
                faults.append(f"{name}: is refused in the summary, yet is in the schedule")
            elif _fits_spare(day, request):
                faults.append(f"{name}: is refused in the summary, though a spare AGV could serve it")
        elif name in cancelled and done == sorted(done, reverse=True):
            continue
        elif not any(done):
            faults.append(f"{name}: is lost: it is missing from the schedule, and no summary says that it was refused")
        else:
            missing = [task for task, there in zip(request.tasks, done, strict=True) if not there]
            faults += [f"{label(name, task.number)}: is missing from the schedule" for task in missing]
    return listed_tasks, faults


def _fits_spare(day: CheckedDay, request: Request) -> bool:
    known = 0 if day.circumstances.options.hindsight else request.release or 0
    return _fits_alone(day, request, day.site.depot, known)


def _needs_near_agv(day: CheckedDay, request: Request) -> bool:
    return not _fits_spare(day, request) and _fits_alone(day, request, request.tasks[0].origin, request.release or 0)


def _fits_alone(day: CheckedDay, request: Request, place: str, free: int) -> bool:
    for task in request.tasks:
        start = max(free + day.travel(place, task.origin), task.earliest)
        if start > task.latest:
            return False
        place, free = task.destination, start + day.duration(task)
    home = free + day.travel(place, day.site.depot)
    closes = NEVER - 1 if day.site.closes is None else day.site.closes
    return request.cart_type in day.site.carts and home <= closes


def windows(day: CheckedDay) -> dict[tuple[str, int], tuple[int, int]]:
    found = {key: (task.earliest, task.latest) for key, task in day.tasks.items()}
    for change in day.incidents("window"):
        found[change.request or "", change.task or 0] = (change.earliest or 0, change.latest or 0)
    return found


def task_faults(day: CheckedDay, listed_tasks: Sequence[ListedTask], *, static: bool) -> Iterator[str]:
    delays = {(delay.request, delay.task): delay.seconds or 0 for delay in day.incidents("delay")}
    cancelled = {cancel.request: cancel.time or 0 for cancel in reversed(day.incidents("cancel"))}
    window = windows(day)
    # Where no spare could be in time, the AGVs in service are all there are, as in a given fleet.
    served = {listed.request.id: listed.request for listed in listed_tasks}
    pressed = [each.release for each in served.values() if each.release and _needs_near_agv(day, each)]
    short_from = NEVER if static else min(pressed, default=NEVER)
    for listed in listed_tasks:
        row, key = listed.row, (listed.request.id, listed.task.number)
        duration = day.duration(listed.task) + delays.get(key, 0)
        if row.end - row.start != duration:
            yield f"{listed}: lasts {row.end - row.start} s, but takes {duration} s"
        if row.start < window[key][0]:
            yield f"{listed}: starts at {clock(row.start)}, before its window opens at {clock(window[key][0])}"
        if row.start > window[key][1] and not day.excuses_lateness and row.start < short_from:
            yield f"{listed}: starts late, at {clock(row.start)}, after its window closes at {clock(window[key][1])}"
        if not static and row.depart < (release := listed.request.release or 0):
            yield f"{listed}: its AGV departs at {clock(row.depart)}, before the request's release at {clock(release)}"
        if row.request in cancelled and row.depart >= cancelled[row.request]:
            yield f"{listed}: departs at {clock(row.depart)}, though the request was cancelled by then"
        elif row.request in cancelled and row.start > cancelled[row.request]:
            yield f"{listed}: picks up its cart at {clock(row.start)}, though the request was cancelled by then"


def chain_faults(day: CheckedDay, listed_tasks: Sequence[ListedTask]) -> Iterator[str]:
    chains: dict[str, list[ListedTask]] = defaultdict(list)
    for listed in sorted(listed_tasks, key=lambda listed: listed.task.number):
        chains[listed.request.id].append(listed)
    withdrawn, broken_down = day.outages("cart"), day.outages("agv")
    abandoned = {row.request for row in day.circumstances.abandoned}
    for name, chain in chains.items():
        for first, second in pairwise(chain):
            same_cart = first.row.cart == second.row.cart
            ready = first.row.end + (day.travel(first.task.destination, second.task.origin) if same_cart else 0)
            if second.row.start < ready:
                yield f"{second}: starts at {clock(second.row.start)}, before task {first.task.number} brings its cart"
            if not same_cart and not _went_out(withdrawn.get(first.row.cart, []), first, second):
                yield f"{second}: changes cart from {first.row.cart} to {second.row.cart}"
            excused = name in abandoned or _went_out(broken_down.get(first.row.agv, []), first, second)
            if day.circumstances.options.one_agv and first.row.agv != second.row.agv and not excused:
                yield f"{second}: changes AGV from {first.row.agv} to {second.row.agv}, against --one-agv"


def _went_out(outages: list[tuple[int, float]], first: ListedTask, second: ListedTask) -> bool:
    return any(first.row.depart <= out <= second.row.start for out, _ in outages)


def late_requests(day: CheckedDay, listed_tasks: Sequence[ListedTask]) -> tuple[LateRequest, ...]:
    """The latest first."""
    window = windows(day)
    worst: dict[str, LateRequest] = {}
    for row, request, _ in listed_tasks:
        seconds = row.start - window[row.request, row.task][1]
        if seconds > (worst[request.id].seconds if request.id in worst else 0):
            worst[request.id] = LateRequest(
                request=request.id, task=row.task, seconds=seconds, priority=request.priority
            )
    return tuple(sorted(worst.values(), key=lambda late: (-late.seconds, late.request)))
