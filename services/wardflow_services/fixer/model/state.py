"""All that a fixer knows, which is also its checkpoint, and the look-ups in it. Times are seconds since 1970.

Changing a stored field, here or in `entities`, needs a migration, unless it is a new last field with a default.
"""

from collections.abc import Iterator
from itertools import chain

from msgspec import Struct, field

from wardflow_schemas.day import Purpose
from wardflow_schemas.inbound import TransportCancelled, WindowsChanged
from wardflow_schemas.internal.plans import Routes
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.options import Options
from wardflow_services.fixer.model.allowances import Allowances
from wardflow_services.fixer.model.entities import DISPATCHED, OPEN, Agv, Cart, FleetUnit, Mission, Step, StepStage
from wardflow_services.fixer.model.memory import OrderMemory

MIN_FREEZE_SECONDS = 2
MAX_ARRIVALS = 5_000
REPAIR_PAUSE_SECONDS = 60  # after any search; it bounds a day's repairs
PAUSES_IN_A_WINDOW = 10
PAUSE_FLEET = 16  # beyond it the pause grows with the fleet, as does the cost of a snapshot, unless a task is late


class EndedId(Struct, array_like=True):
    digest: str
    until: int
    cancelled: bool


class AnsweredReport(Struct, array_like=True):
    digest: str
    until: int
    answer: str


class PresumedDelivery(Struct, array_like=True):
    """A request that only the clock has ended."""

    request: Mission
    tasks: list[Step]
    until: int


class EarlyReports(Struct, array_like=True):
    """The reports on a request that has yet to come."""

    reports: list[TransportCancelled | WindowsChanged]
    at: int
    until: int


class SiteClock(Struct, kw_only=True):
    doubted: float | None = None  # a stamp that the next tick must confirm
    ticked: bool = False  # that stamp is itself a tick
    held: Entry | None = None  # until the next entry shows whether its time has come
    heard: float = 0.0  # when the hospital's last record arrived
    silence: tuple[float, float] = (0.0, 0.0)  # the last long gap between two of those


class SnapshotIndex(Struct, kw_only=True):
    """What the numbers of a snapshot stand for."""

    origin: int
    steps: list[int] = field(name="tasks")
    requests: list[str]
    agvs: list[int]  # for as many routes as the warm start filled
    carts: list[int]
    cart_types: list[str]
    moves: list[str] = []  # their rows follow those of the requests
    places: list[str] = []  # only where the look-ahead may name one


class AwaitedSnapshot(Struct, kw_only=True):
    """The snapshot whose plan has yet to come."""

    id: str
    seed: int
    index: SnapshotIndex
    problem: bytes
    warm: bytes
    revision: int
    deadline: float
    arrivals: list[float]
    routes: Routes | None = None


class SolveCycle(Struct, kw_only=True):
    wanted: bool = False
    arrivals: list[float] = []  # of the events that no snapshot holds yet
    awaited: AwaitedSnapshot | None = None
    snapshots: int = 0
    plans: int = 0  # adopted
    answered: str | None = None  # the last snapshot whose plan was dealt with
    retry_at: float = 0.0
    changed: bool = False  # since the last snapshot, in a way that may mend a failed solve
    failures: int = 0  # in a row, as are the losses
    losses: int = 0
    overtaken: bool = False  # the last plan was dropped for what was locked meanwhile
    failure: str | None = None
    freeze: int = MIN_FREEZE_SECONDS
    carts_away: bool = False
    adopted_at: float | None = None
    seconds: float | None = None
    slippage: int = 0  # the seconds by which tasks have moved past their aims since the last snapshot
    repair_at: int | None = None
    asked_at: int = 0


class Workload(Struct, array_like=True):
    at: int
    busy: list[float]  # how many AGVs the known work needs, in each minute from then


class ReplayProgress(Struct, kw_only=True):
    day_start: int
    watched: bool
    step: int = 0
    parts: int = 0
    ended: bool = False
    expired: bool = False
    simulated: bool = False


class SiteState(Struct, kw_only=True):
    born: int | None = None  # keeps ids apart should a site ever start from an empty log again
    wall: float = 0.0  # the latest time of any entry that is believed
    clock: SiteClock = field(default_factory=SiteClock)
    now: int = 0  # live it follows `wall`; in a replay it is the time of the day
    last_tick: float = 0.0
    sources: dict[str, None] = {}  # of the latest entries, oldest first
    settings: bytes | None = None
    modified: float | None = None
    edit: str | None = None  # the digest of the last settings that came with a date, as a file's do
    on_fleets_word: bool = False  # as the mode has it
    first_rules: bool = True  # only 0.1.0 has written entries: applied again, they must not contradict what was said
    options: Options = Options()
    replay: ReplayProgress | None = None
    early: list[Entry] = []  # that came before the site's settings

    serial: int = 0
    notices: int = 0
    revision: int = 0  # goes up with whatever a plan under way cannot know of
    requests: dict[str, Mission] = {}
    moves: dict[str, Mission] = {}  # apart, since a request may have any id
    steps: dict[int, Step] = field(default_factory=dict, name="tasks")
    agvs: dict[int, Agv] = {}
    carts: dict[int, Cart] = {}
    agv_names: dict[str, int] = {}
    cart_names: dict[str, int] = {}
    planning: SolveCycle = field(default_factory=SolveCycle)
    memory: OrderMemory = field(default_factory=OrderMemory)
    allowances: Allowances | None = None  # with which the plan is timed, in a real building
    learnt: Allowances | None = None  # from the reports so far; a later plan takes them over
    workload: Workload | None = None

    ended_ids: dict[str, EndedId] = {}
    reports: dict[str, AnsweredReport] = {}
    presumed: dict[str, PresumedDelivery] = {}
    overtakers: dict[str, EarlyReports] = {}
    recently_ended: list[EndedRequest] = []
    viewed_at: float = 0.0
    view_due: float | None = None

    def next_serial(self) -> int:
        self.serial += 1
        return self.serial

    def new_move(self, purpose: Purpose, origin: str, destination: str, earliest: int, latest: int) -> Step:
        """Add a mission of one step, which has no AGV and no cart type yet."""
        serial = self.next_serial()
        name = f"move-{self.born:x}-{serial}"
        self.steps[serial] = Step(serial, name, 1, origin, destination, earliest, latest, None, purpose=purpose)
        self.moves[name] = Mission(name, None, "routine", "", [serial])
        return self.steps[serial]

    def want_plan(self, arrival: float | None = None) -> None:
        """`arrival` is the wall time of a live event, from which the wait for its plan is measured."""
        self.planning.wanted = True
        if arrival is not None and len(self.planning.arrivals) < MAX_ARRIVALS:
            self.planning.arrivals.append(arrival)

    def want_repair(self, late: Step | None = None, *, at_once: bool = False) -> None:
        """The plan has slipped. That calls for less than new work does: a short search, and seldom at once."""
        planning, pause = self.planning, REPAIR_PAUSE_SECONDS * max(len(self.agvs), PAUSE_FLEET) // PAUSE_FLEET
        if late is not None:  # the usual pause would outlast a short window
            pause = min(REPAIR_PAUSE_SECONDS, (late.latest - late.earliest) // PAUSES_IN_A_WINDOW)
        due = self.now if at_once else planning.asked_at + pause
        planning.repair_at = min(due, planning.repair_at or due)

    def missions(self) -> Iterator[Mission]:
        return chain(self.requests.values(), self.moves.values())

    def mission_of(self, step: Step) -> Mission:
        return (self.requests if step.purpose is None else self.moves)[step.mission]

    def steps_of(self, mission: Mission) -> list[Step]:
        return [self.steps[each] for each in mission.steps]

    def open_steps(self, mission: Mission) -> list[Step]:
        return [step for each in mission.steps if (step := self.steps[each]).stage == OPEN]

    def route_of(self, unit: FleetUnit) -> list[Step]:
        return [self.steps[each] for each in unit.route]

    def locked_steps(self, unit: FleetUnit) -> list[Step]:
        """The start of a route, up to its last lock."""
        found = []
        for each in unit.route:
            if (step := self.steps[each]).stage == OPEN:
                break
            found.append(step)
        return found

    def after_locks(self, agv: Agv) -> tuple[str, int]:
        """Where and when the AGV comes free for open work."""
        locked = self.locked_steps(agv)
        place, free = (locked[-1].destination, locked[-1].end) if locked else (agv.place, agv.free)
        return place, max(free, agv.works_from)

    def under_way(self, agv: Agv) -> Step | None:
        """The dispatched step that the AGV is busy with."""
        if agv.route and (step := self.steps[agv.route[0]]).stage == DISPATCHED:
            return step
        return None

    def is_paid(self, unit: FleetUnit) -> bool:
        return unit.name is not None or (bool(unit.route) and self.steps[unit.route[0]].stage != OPEN)

    def agv_of(self, step: Step) -> Agv:
        assert step.agv is not None
        return self.agvs[step.agv]

    def cart_of(self, step: Step) -> Cart:
        assert step.cart is not None
        return self.carts[step.cart]

    def previous(self, step: Step) -> Step | None:
        return None if step.previous is None else self.steps[step.previous]

    def has_started(self, step: Step) -> bool:
        """Whether the AGV has the step's cart aboard, or is parked or charging. The fleet's word is never presumed."""
        presumed = (self.first_rules or not self.on_fleets_word) and step.start < self.now
        return step.stage == DISPATCHED and (step.started or presumed)

    def is_next(self, step: Step) -> bool:
        """Whether all that the step waits on has ended."""
        if self.agv_of(step).route[0] != step.id or (step.needs_cart and self.cart_of(step).route[0] != step.id):
            return False
        previous = self.previous(step)
        return previous is None or previous.stage == StepStage.DONE
