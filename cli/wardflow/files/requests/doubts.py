"""What breaks no rule of a request, but is more likely a slip than meant. And why one would be refused."""

from collections.abc import Iterator
from itertools import pairwise

from wardflow.errors import Fault
from wardflow.files.requests.deadlines import why_undeliverable
from wardflow.files.requests.rows import RequestRows
from wardflow.files.tables.table import Table
from wardflow_schemas.clock import WallClock, short_clock
from wardflow_schemas.day import Request, Task
from wardflow_schemas.travel import TravelTimes, Unservable


def doubt_request(table: Table, cells: RequestRows, request: Request, wall: WallClock) -> None:
    for row, task in zip(cells.rows, request.tasks, strict=False):
        if task.latest == task.earliest and task.deliver_by is None:
            cause = f"{_window(task, wall)} has zero length, so the task must start at that very second"
            table.warn(row, "latest", cause)
    for written in cells.tasks:
        if written.origin == written.destination != "":
            table.warn(written.row, "to", f"the task starts and ends at {written.origin!r}")
    for first, second in pairwise(cells.tasks if cells.places_known else ()):  # a misspelt place has its own message
        if first.destination != second.origin:
            cause = f"starts at {second.origin!r}, but task {first.number} leaves the cart at {first.destination!r}"
            table.warn(second.row, "from", cause)
    if cells.quantity == 0:
        table.warn(cells.rows[0], "quantity", f"is 0, so {cells.id!r} is left out")


def refusal_causes(
    table: Table, cells: RequestRows, request: Request, travel: TravelTimes | None, wall: WallClock
) -> Iterator[Fault]:
    """What the fixer would refuse, in its words. Without `travel`, only the windows are judged."""
    sound = True
    for row, task in zip(cells.rows, request.tasks, strict=False):
        if travel and (cause := why_undeliverable(task, travel, wall)):
            sound = False
            yield table.at(row, "deliver_by", cause)
        elif task.latest < task.earliest:
            sound = False
            yield table.at(row, "latest", f"{_window(task, wall)} ends before it starts")
    if not travel or not sound or not request.tasks:
        return
    if all(task.origin in travel.index and task.destination in travel.index for task in request.tasks):
        try:
            travel.check_alone(request.tasks, leaves=request.release or 0, closes=travel.site.closes, spell=wall.spell)
        except Unservable as error:
            by_delivery = error.field == "latest" and not table.text(cells.rows[error.position], "latest")
            column = "deliver_by" if by_delivery and request.tasks[error.position].deliver_by else error.field
            if _fits_near_agv(request, travel):
                cause = f"{error}; the request is served only if an AGV in service happens to be near enough"
                table.warn(cells.rows[error.position], column, cause)
            else:
                yield table.at(cells.rows[error.position], column, str(error))


def _fits_near_agv(request: Request, travel: TravelTimes) -> bool:
    """Whether an AGV could serve the request that has been at its pickup since as early in the day as it can be."""
    pickup = request.tasks[0].origin
    waiting = [(pickup, travel.leg(travel.site.depot, pickup) or 0)]
    try:
        travel.check_alone(request.tasks, leaves=request.release or 0, closes=travel.site.closes, in_service=waiting)
    except Unservable:
        return False
    return True


def _window(task: Task, wall: WallClock) -> str:
    return f"the window from {short_clock(wall.shown(task.earliest))} to {short_clock(wall.shown(task.latest))}"
