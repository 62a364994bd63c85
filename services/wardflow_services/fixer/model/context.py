"""A configured site's state and layout together, with the look-ups that every part of the fixer needs."""

from datetime import UTC, datetime
from hashlib import blake2b
from typing import Literal, TypedDict

from wardflow_planner.problem.model import NO_WAY
from wardflow_schemas.codec import encode
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_schemas.status import Status
from wardflow_services.fixer.model.effects import Effects
from wardflow_services.fixer.model.site_index import Layout
from wardflow_services.fixer.model.state import Agv, Cart, EndedId, Request, Stage, State, Task, Unit

MAX_ARRIVALS = 5_000
RECENTLY_ENDED = 300


class Stamp(TypedDict):
    id: str
    site: str


def digest(*content: object) -> str:
    return blake2b(encode(content), digest_size=10).hexdigest()


class Desk:
    layout: Layout  # set once the site is configured

    def __init__(self, key: str, state: State) -> None:
        self.key, self.state, self.effects = key, state, Effects()

    @property
    def live(self) -> bool:
        return self.state.replay is None

    @property
    def on_fleets_word(self) -> bool:
        return self.live and self.layout.site.completion == "fleet"

    @property
    def site_id(self) -> str:
        return self.key if self.live else self.layout.site.id

    def stamp(self) -> Stamp:
        self.state.notices += 1
        return {"id": f"{self.key}-{self.state.born:x}-{self.state.notices}", "site": self.site_id}

    def tell(self, notice: Status | Dispatch) -> None:
        self.effects.notices.append(notice)

    def instant(self, time: int) -> datetime:
        return datetime.fromtimestamp(time, self.layout.zone if self.live else UTC)

    def spell(self, time: int) -> str:
        """A time as its sender would write it."""
        if self.state.replay is None:
            return self.instant(time).isoformat()
        seconds = time - self.state.replay.day_start
        minutes, second = divmod(abs(seconds), 60)
        return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{second:02}"

    def next_serial(self) -> int:
        self.state.serial += 1
        return self.state.serial

    def want_plan(self, arrival: float | None = None) -> None:
        planning = self.state.planning
        planning.wanted = True
        if arrival is not None and self.live and len(planning.arrivals) < MAX_ARRIVALS:
            planning.arrivals.append(arrival)

    def tasks_of(self, owner: Request | Unit) -> list[Task]:
        tasks = self.state.tasks
        return [tasks[each] for each in (owner.tasks if isinstance(owner, Request) else owner.route)]

    def locked(self, unit: Unit) -> list[Task]:
        """The start of a route, up to its last lock."""
        found = []
        for each in unit.route:
            if (task := self.state.tasks[each]).stage == Stage.OPEN:
                break
            found.append(task)
        return found

    def is_paid(self, unit: Unit) -> bool:
        return unit.name is not None or (bool(unit.route) and self.state.tasks[unit.route[0]].stage != Stage.OPEN)

    def agv_of(self, task: Task) -> Agv:
        assert task.agv is not None
        return self.state.agvs[task.agv]

    def cart_of(self, task: Task) -> Cart:
        assert task.cart is not None
        return self.state.carts[task.cart]

    def previous(self, task: Task) -> Task | None:
        return None if task.previous is None else self.state.tasks[task.previous]

    def duration(self, task: Task) -> int:
        return self.layout.handling + self.layout.leg(task.origin, task.destination) + task.delay

    def is_carrying(self, task: Task) -> bool:
        return task.stage == Stage.DISPATCHED and (task.started or task.start < self.state.now)

    def is_next(self, task: Task) -> bool:
        """Whether all that the task waits on has ended."""
        previous = self.previous(task)
        first = self.agv_of(task).route[0] == task.id == self.cart_of(task).route[0]
        return first and (previous is None or previous.stage == Stage.DONE)

    def cart_before(self, task: Task) -> tuple[str | None, int]:
        """Where and when the task's cart comes free for it."""
        cart = self.cart_of(task)
        if (position := cart.route.index(task.id)) == 0:
            return cart.place, cart.free
        before = self.state.tasks[cart.route[position - 1]]
        return before.destination, before.end

    def arrival(self, place: str | None, free: int, task: Task) -> int:
        """When a cart or a load that is free at `place` reaches the task. With no way there, staff carry it."""
        leg = 0 if place is None else self.layout.leg(place, task.origin)
        return free + (leg if leg < NO_WAY else 0)

    def end_request(self, request: Request, at: int) -> None:
        state = self.state
        late = max((state.tasks.pop(each).late_seconds for each in request.tasks), default=0)
        del state.requests[request.id]
        state.ended_ids[request.id] = EndedId(request.digest, state.now + REMEMBER_SECONDS, request.cancelled)
        outcome: Literal["cancelled", "delivered"] = "cancelled" if request.cancelled else "delivered"
        self.note_ended(EndedRequest(id=request.id, outcome=outcome, at=at, late_seconds=late))

    def note_ended(self, ended: EndedRequest) -> None:
        self.state.recently_ended.append(ended)
        if len(self.state.recently_ended) > RECENTLY_ENDED:
            # Refusals need someone's attention, so deliveries make way first.
            recent = self.state.recently_ended
            older = enumerate(recent[: RECENTLY_ENDED // 2])
            del recent[next((index for index, each in older if each.outcome != "refused"), 0)]
