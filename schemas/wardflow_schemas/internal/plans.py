"""What passes between the fixer and the optimizers. Problems and solutions are compressed columns."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from wardflow_schemas.formats import FormatHistory
from wardflow_schemas.internal import migrations
from wardflow_schemas.message import Message
from wardflow_schemas.options import Options

Gap = Annotated[float | None, Meta(description="A MIP's relative gap; 0 only with a proof.")]


class Snapshot(Message, tag="snapshot", frozen=True, kw_only=True):
    """The open work of a site and its current plan: all that an optimizer needs."""

    history: ClassVar[FormatHistory] = migrations.SNAPSHOT
    format: Literal[2] = 2
    key: Annotated[str, Meta(description="The site id, or the run id of a replay.")]
    id: str
    seed: int
    options: Options
    problem: bytes
    warm: bytes


class Plan(Message, frozen=True, kw_only=True):
    history: ClassVar[FormatHistory] = migrations.PLAN
    format: Literal[2] = 2
    key: str
    snapshot: Annotated[str, Meta(description="The id of the snapshot that this answers.")]
    solution: bytes
    route_seconds: float
    route_gap: Gap = None


class Routes(Plan, tag="routes", frozen=True, kw_only=True):
    """The route-optimizer's plan, with valid cart links."""

    options: Options
    problem: Annotated[bytes, Meta(description="For the cart-optimizer; empty in the site log.")]


class CartPlan(Plan, tag="cart-plan", frozen=True, kw_only=True):
    """The same routes, with the cart-optimizer's links and times."""

    cart_seconds: float
    cart_gap: Gap = None
    failure: Annotated[str | None, Meta(description="Why the routes' own links were kept, if the solve failed.")] = None


class SolveFailed(Message, tag="solve-failed", frozen=True, kw_only=True):
    """The route-optimizer has no plan for a snapshot."""

    key: str
    snapshot: str
    reason: str
