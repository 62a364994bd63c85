"""The schedule, as it follows from what the fleet and the wards were told."""

from collections import Counter

from wardflow_schemas.day import AbandonedMove, AbandonedTask, Move, Refusal, ScheduledTask
from wardflow_schemas.dispatches import AgvSent, Dispatch, DispatchWithdrawn, MoveWithdrawn, Order, TaskDispatched
from wardflow_schemas.status import CartCountExceeded, PlanningFailed, RequestProgressed, RequestRefused, Status
from wardflow_services.replay.messages import Calendar


class ScheduleBuilder:
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._ended: list[ScheduledTask] = []
        self._dispatched: list[str] = []  # AGVs, the most recently dispatched last
        self._moves: dict[str, Move] = {}  # by id, as last sent
        self.under_way: dict[tuple[str, int], ScheduledTask] = {}
        self.refused: list[Refusal] = []
        self.abandoned: list[AbandonedTask] = []
        self.abandoned_moves: list[AbandonedMove] = []
        self.extra_carts: Counter[str] = Counter()
        self.failures: list[str] = []

    def note(self, notice: Status | Dispatch) -> None:
        seconds = self._calendar.seconds
        if isinstance(notice, Order):
            self.under_way[notice.request, notice.task] = ScheduledTask(
                request=notice.request,
                task=notice.task,
                agv=notice.agv,
                cart=notice.cart,
                depart=seconds(notice.depart),
                start=seconds(notice.start),
                end=seconds(notice.end),
            )
            if isinstance(notice, TaskDispatched):
                self._dispatched.append(notice.agv)
        elif isinstance(notice, RequestProgressed) and notice.stage == "ended":
            self._ended.append(self.under_way.pop((notice.request, notice.task)))
        elif isinstance(notice, DispatchWithdrawn):
            row = self.under_way.pop((notice.request, notice.task))
            self.abandoned.append(
                AbandonedTask(
                    request=row.request,
                    task=row.task,
                    agv=row.agv,
                    cart=row.cart,
                    depart=row.depart,
                    at=seconds(notice.at),
                    carrying=notice.carrying,
                )
            )
        elif isinstance(notice, AgvSent):
            self._moves[notice.move] = Move(
                agv=notice.agv,
                purpose=notice.purpose,
                cart=notice.cart,
                origin=notice.origin,
                destination=notice.destination,
                depart=seconds(notice.depart),
                start=seconds(notice.start),
                end=seconds(notice.end),
            )
        elif isinstance(notice, MoveWithdrawn):
            move = self._moves.pop(notice.move)
            self.abandoned_moves.append(AbandonedMove(move=move, at=seconds(notice.at), started=notice.started))
        elif isinstance(notice, RequestRefused):
            self.refused.append(Refusal(request=notice.request, reason=notice.reason))
        elif isinstance(notice, CartCountExceeded):
            self.extra_carts[notice.cart_type] += 1
        elif isinstance(notice, PlanningFailed):
            self.failures.append(notice.reason)

    def last_dispatched(self, but: set[str]) -> str | None:
        return next((agv for agv in reversed(self._dispatched) if agv not in but), None)

    def schedule(self) -> tuple[ScheduledTask, ...]:
        """A task ends after all that it waits on, so the stable sort keeps tasks of no length in their order."""
        return tuple(sorted(self._ended, key=lambda row: (row.start, row.end)))

    def moves(self) -> tuple[Move, ...]:
        """Those that were sent and not withdrawn. Once the day is over, all of them have been made."""
        return tuple(sorted(self._moves.values(), key=lambda row: (row.start, row.end)))
