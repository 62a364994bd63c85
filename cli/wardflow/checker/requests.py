"""Each request is served whole, in order and in its windows, or was refused for good reason."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wardflow.checker.case import NEVER, Case, Job, label
from wardflow.files.values.times import clock
from wardflow.results.summary import LateRequest
from wardflow_schemas.day import Request, ScheduledTask


def match_rows(case: Case, schedule: Sequence[ScheduledTask]) -> tuple[list[Job], list[str]]:
    """The rows that can be judged, and what is wrong with the list itself."""
    listed = Counter((row.request, row.task) for row in schedule)
    faults = [f"{label(*key)}: is not in the day" for key in listed if key not in case.tasks]
    faults += [f"{label(*key)}: is listed {count} times" for key, count in listed.items() if count > 1]
    jobs = []
    for key, row in {(row.request, row.task): row for row in schedule}.items():
        if key in case.tasks:
            job = Job(row, case.requests[row.request], case.tasks[key])
            if case.duration(job.task) >= NEVER:
                faults.append(f"{job}: the site has no way from {job.task.origin!r} to {job.task.destination!r}")
            elif job.request.cart_type not in case.site.carts:
                faults.append(f"{job}: the site has no cart type {job.request.cart_type!r}")
            else:
                jobs.append(job)

    refused = {refusal.request for refusal in case.circumstances.refused}
    cancelled = {incident.request for incident in case.incidents("cancel")}
    for name, request in case.requests.items():
        done = [(name, task.number) in listed for task in request.tasks]
        if name in refused:
            if any(done):
                faults.append(f"{name}: is refused in the summary, yet is in the schedule")
            elif _fits_alone(case, request):
                faults.append(f"{name}: is refused in the summary, though a spare AGV could serve it")
        elif name in cancelled and done == sorted(done, reverse=True):
            continue
        elif not any(done):
            faults.append(f"{name}: is lost: it is missing from the schedule, and no summary says that it was refused")
        else:
            missing = [task for task, there in zip(request.tasks, done, strict=True) if not there]
            faults += [f"{label(name, task.number)}: is missing from the schedule" for task in missing]
    return jobs, faults


def _fits_alone(case: Case, request: Request) -> bool:
    place, free = case.site.depot, request.release or 0
    for task in request.tasks:
        start = max(free + case.travel(place, task.origin), task.earliest)
        if start > task.latest:
            return False
        place, free = task.destination, start + case.duration(task)
    home = free + case.travel(place, case.site.depot)
    closes = NEVER - 1 if case.site.closes is None else case.site.closes
    return request.cart_type in case.site.carts and home <= closes


def windows(case: Case) -> dict[tuple[str, int], tuple[int, int]]:
    found = {key: (task.earliest, task.latest) for key, task in case.tasks.items()}
    for change in case.incidents("window"):
        found[change.request or "", change.task or 0] = (change.earliest or 0, change.latest or 0)
    return found


def task_faults(case: Case, jobs: Sequence[Job], *, static: bool) -> Iterator[str]:
    delays = {(delay.request, delay.task): delay.seconds or 0 for delay in case.incidents("delay")}
    cancelled = {cancel.request: cancel.time or 0 for cancel in reversed(case.incidents("cancel"))}
    window = windows(case)
    for job in jobs:
        row, key = job.row, (job.request.id, job.task.number)
        duration = case.duration(job.task) + delays.get(key, 0)
        if row.end - row.start != duration:
            yield f"{job}: lasts {row.end - row.start} s, but takes {duration} s"
        if row.start < window[key][0]:
            yield f"{job}: starts at {clock(row.start)}, before its window opens at {clock(window[key][0])}"
        if row.start > window[key][1] and not case.excuses_lateness:
            yield f"{job}: starts late, at {clock(row.start)}, after its window closes at {clock(window[key][1])}"
        if not static and row.depart < (release := job.request.release or 0):
            yield f"{job}: its AGV departs at {clock(row.depart)}, before the request's release at {clock(release)}"
        if row.request in cancelled and row.depart >= cancelled[row.request]:
            yield f"{job}: departs at {clock(row.depart)}, though the request was cancelled by then"


def chain_faults(case: Case, jobs: Sequence[Job]) -> Iterator[str]:
    chains: dict[str, list[Job]] = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.task.number):
        chains[job.request.id].append(job)
    withdrawn, broken_down = case.outages("cart"), case.outages("agv")
    abandoned = {row.request for row in case.circumstances.abandoned}
    for name, chain in chains.items():
        for first, second in pairwise(chain):
            same_cart = first.row.cart == second.row.cart
            ready = first.row.end + (case.travel(first.task.destination, second.task.origin) if same_cart else 0)
            if second.row.start < ready:
                yield f"{second}: starts at {clock(second.row.start)}, before task {first.task.number} brings its cart"
            if not same_cart and not _went_out(withdrawn.get(first.row.cart, []), first, second):
                yield f"{second}: changes cart from {first.row.cart} to {second.row.cart}"
            excused = name in abandoned or _went_out(broken_down.get(first.row.agv, []), first, second)
            if case.circumstances.options.one_agv and first.row.agv != second.row.agv and not excused:
                yield f"{second}: changes AGV from {first.row.agv} to {second.row.agv}, against --one-agv"


def _went_out(outages: list[tuple[int, float]], first: Job, second: Job) -> bool:
    return any(first.row.depart <= out <= second.row.start for out, _ in outages)


def late_requests(case: Case, jobs: Sequence[Job]) -> tuple[LateRequest, ...]:
    """The latest first."""
    window = windows(case)
    worst: dict[str, LateRequest] = {}
    for row, request, _ in jobs:
        seconds = row.start - window[row.request, row.task][1]
        if seconds > (worst[request.id].seconds if request.id in worst else 0):
            worst[request.id] = LateRequest(
                request=request.id, task=row.task, seconds=seconds, priority=request.priority
            )
    return tuple(sorted(worst.values(), key=lambda late: (-late.seconds, late.request)))
