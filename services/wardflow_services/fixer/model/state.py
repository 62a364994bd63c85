"""All that a fixer knows, which is also its checkpoint. Times are seconds since 1970.

The plan is the routes of the AGVs and of the carts: each lists unfinished tasks in order, locked ones first.
A task that has an AGV has a cart. Changing a field here changes `Checkpoint.format`, unless it is a new last
field with a default.
"""

from enum import IntEnum

from msgspec import Struct, field

from wardflow_schemas.day import Priority
from wardflow_schemas.internal.plans import Routes
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.options import Options

MIN_FREEZE_SECONDS = 2


class Stage(IntEnum):
    OPEN = 0
    LOCKED = 1
    DISPATCHED = 2
    DONE = 3


class Task(Struct, array_like=True, eq=False):
    id: int
    request: str
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int
    previous: int | None  # in its request
    stage: Stage = Stage.OPEN
    agv: int | None = None
    cart: int | None = None
    depart: int = 0
    start: int = 0
    end: int = 0
    delay: int = 0
    started: bool = False  # on the fleet's word
    order: str | None = None  # the id of its dispatch, or of the last correction
    flagged_late: bool = False
    moved_from: str | None = None  # where staff were asked to fetch its cart

    @property
    def late_seconds(self) -> int:
        return max(self.start - self.latest, 0)


class Request(Struct, array_like=True, eq=False):
    id: str
    cart_type: str
    priority: Priority
    digest: str
    tasks: list[int]
    cart: int | None = None  # that it holds, from its first lock on
    loaded: bool = False  # a task was broken off while carrying, so the cart stays with the request
    planned: bool = False
    cancelled: bool = False


class Unit(Struct, eq=False, kw_only=True, omit_defaults=True):
    """An AGV or a cart. Until it has a name or a lock it is only a part of the plan, and is not paid for."""

    id: int
    route: list[int] = []
    name: str | None = None
    free: int = 0  # when its last finished task ended
    out: bool = False
    retired: bool = False  # the site's settings no longer list it

    @property
    def in_service(self) -> bool:
        return not (self.out or self.retired)


class Agv(Unit, eq=False, kw_only=True):
    place: str


class Cart(Unit, eq=False, kw_only=True):
    cart_type: str
    place: str | None = None  # a new cart is wherever it is first needed


class EndedId(Struct, array_like=True):
    digest: str
    until: int
    cancelled: bool


class AnsweredReport(Struct, array_like=True):
    digest: str
    until: int
    answer: str


class Index(Struct, kw_only=True):
    """What the numbers of a snapshot stand for."""

    origin: int
    tasks: list[int]
    requests: list[str]
    agvs: list[int]  # for as many routes as the warm start filled
    carts: list[int]
    cart_types: list[str]


class Awaited(Struct, kw_only=True):
    """The snapshot whose plan has yet to come."""

    id: str
    seed: int
    index: Index
    problem: bytes
    warm: bytes
    revision: int
    deadline: float
    arrivals: list[float]
    routes: Routes | None = None


class Planning(Struct, kw_only=True):
    wanted: bool = False
    arrivals: list[float] = []  # of the events that no snapshot holds yet
    awaited: Awaited | None = None
    snapshots: int = 0
    plans: int = 0  # adopted
    answered: str | None = None  # the last snapshot whose plan was dealt with
    retry_at: float = 0.0
    failures: int = 0  # in a row, as are the losses
    losses: int = 0
    overtaken: bool = False  # the last plan was dropped for what was locked meanwhile
    failure: str | None = None
    freeze: int = MIN_FREEZE_SECONDS
    carts_away: bool = False
    adopted_at: float | None = None
    seconds: float | None = None


class Replay(Struct, kw_only=True):
    day_start: int
    watched: bool
    step: int = 0
    parts: int = 0
    ended: bool = False
    expired: bool = False


class State(Struct, kw_only=True):
    born: int | None = None  # keeps ids apart should a site ever start from an empty log again
    wall: float = 0.0  # the latest time of any entry
    now: int = 0  # live it follows `wall`; in a replay it is the time of the day
    last_tick: float = 0.0
    sources: dict[str, None] = {}  # of the latest entries, oldest first
    settings: bytes | None = None
    modified: float | None = None
    options: Options = Options()
    replay: Replay | None = None
    early: list[Entry] = []  # that came before the site's settings

    serial: int = 0
    notices: int = 0
    revision: int = 0  # goes up with whatever a plan under way cannot know of
    requests: dict[str, Request] = {}
    tasks: dict[int, Task] = {}
    agvs: dict[int, Agv] = {}
    carts: dict[int, Cart] = {}
    agv_names: dict[str, int] = {}
    cart_names: dict[str, int] = {}
    planning: Planning = field(default_factory=Planning)

    ended_ids: dict[str, EndedId] = {}
    reports: dict[str, AnsweredReport] = {}
    recently_ended: list[EndedRequest] = []
    viewed_at: float = 0.0
    view_due: float | None = None
