"""The passing of time: tasks lock, depart and end."""

from collections.abc import Iterator

from wardflow_schemas.status import RequestDelivered
from wardflow_services.fixer.dispatch.locks import lock, take_off_agv
from wardflow_services.fixer.dispatch.notices import report_progress, send_order
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.state import Agv, Stage, Task

GRACE_SECONDS = 5  # a dispatch that would be later than this gets new times instead
OVERDUE_SECONDS = 30  # how much longer a task is expected to take, each time that its end passes unreported


def _undispatched(desk: Desk, agv: Agv) -> Iterator[Task]:
    """The tasks that may depart, in order. On the fleet's word that is at most one, with nothing left to wait on."""
    for each in agv.route:
        task = desk.state.tasks[each]
        if desk.on_fleets_word and not desk.is_next(task):
            return
        if task.stage != Stage.DISPATCHED:
            yield task


def _next_tasks(desk: Desk) -> list[Task]:
    return [task for agv in desk.state.agvs.values() if (task := next(_undispatched(desk, agv), None))]


def _under_way(desk: Desk) -> list[Task]:
    firsts = (desk.state.tasks[agv.route[0]] for agv in desk.state.agvs.values() if agv.route)
    return [task for task in firsts if task.stage == Stage.DISPATCHED and desk.is_next(task)]


def _locks_at(desk: Desk, task: Task) -> int:
    """Live, staff may have to set out with the cart before the AGV does."""
    if not desk.live or task.stage != Stage.OPEN:
        return task.depart
    return min(task.depart, task.start - desk.arrival(desk.cart_before(task)[0], 0, task))


def next_departure(desk: Desk) -> int | None:
    return min((_locks_at(desk, task) for task in _next_tasks(desk)), default=None)


def next_end(desk: Desk) -> int | None:
    return min((task.end + desk.on_fleets_word for task in _under_way(desk)), default=None)


def lock_before(desk: Desk, time: float) -> list[Task]:
    """Lock what is due before `time`, and return those of the tasks that depart by then, in order."""
    while True:
        due = []
        for agv in desk.state.agvs.values():
            for task in _undispatched(desk, agv):
                if _locks_at(desk, task) >= time:
                    break
                due.append(task)
        due.sort(key=lambda task: task.depart)
        stuck = [task for task in due if not _lock(desk, task)]
        if not stuck:
            return [task for task in due if task.depart < time]
        # They wait on a task that has no AGV. Out of the way, they let their own AGVs get on with other work.
        for task in stuck:
            take_off_agv(desk, task)
        desk.want_plan()
        settle(desk)


def _lock(desk: Desk, task: Task) -> bool:
    options = desk.state.options
    whole = task.previous is None and (options.lock == "request" or options.method == "paper")
    return (whole and lock(desk, desk.tasks_of(desk.state.requests[task.request]))) or lock(desk, [task])


def dispatch_before(desk: Desk, time: float) -> None:
    for task in lock_before(desk, time):
        task.stage = Stage.DISPATCHED
        send_order(desk, task)
        report_progress(desk, task, "dispatched", task.depart)


def end_by(desk: Desk, time: float) -> None:
    """End, by the clock, the dispatched tasks whose time is up."""
    while ending := [task for task in _under_way(desk) if task.end <= time]:
        for task in sorted(ending, key=lambda task: task.end):
            end_task(desk, task)


def end_task(desk: Desk, task: Task) -> None:
    request, cart = desk.state.requests[task.request], desk.cart_of(task)
    report_progress(desk, task, "ended", task.end)
    task.stage, task.order = Stage.DONE, None
    for unit in (desk.agv_of(task), cart):
        del unit.route[0]
        unit.place, unit.free = task.destination, task.end
    if request.cart != cart.id:
        task.cart = None  # it was withdrawn on the way
    if task.id == request.tasks[-1]:
        if not request.cancelled:
            late = max(each.late_seconds for each in desk.tasks_of(request))
            at = desk.instant(task.end)
            desk.tell(RequestDelivered(**desk.stamp(), request=request.id, at=at, late_seconds=late))
        desk.end_request(request, task.end)


def catch_up(desk: Desk) -> None:
    """Bring a live plan up to the clock, short of dispatching."""
    now, overdue = desk.state.now, []
    if desk.on_fleets_word:
        overdue = [task for task in _under_way(desk) if task.end < now]
        for task in overdue:
            task.end = now + OVERDUE_SECONDS
    else:
        end_by(desk, now)
    if overdue or any(task.depart < now - GRACE_SECONDS for task in _next_tasks(desk)):
        settle(desk)
