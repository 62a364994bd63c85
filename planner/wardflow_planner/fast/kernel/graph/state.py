"""A plan as one precedence graph.

A node is a task, a paid cart, or the head or tail of a route. It has at most two predecessors: the one
before it in its route, and the one that has its cart before it. A task that is in no route stays in the graph
with its cart arcs, as an idle carry does for good. Costs are counted in empty seconds.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.compilation.by_reference import by_reference
from wardflow_planner.compilation.jit import entry_point, inline
from wardflow_planner.problem.model import NONE, Ints, Records

TASK, CART, HEAD, TAIL = range(4)
DELAY_SCALE = 100  # prices of delay are whole numbers, in hundredths of an empty second


def integers(*names: str) -> list[tuple[str, Any]]:
    """Fields of one width, so that Numba compiles each function once."""
    return [(name, np.int64) for name in names]


# The search for a position reads only the first eight fields, which share a cache line.
NODE = np.dtype(
    integers(
        "earliest",  # the exact earliest and latest start over the graph
        "latest",
        "next",
        "origin",
        "destination",
        "duration",
        "route",
        "prev",
        "cart_prev",
        "cart_next",
        "opens",  # the earliest start with the request alone
        "due",  # a start after this is late; for a head, when the AGV is home if it gets no task
        "kind",
        "late_weight",
        "delay_price",  # in hundredths, for each second between `opens` and `earliest`
        "index",
    )
)
# What never changes about a node, and so needs no undoing.
FACTS = np.dtype(
    integers(
        "request",
        "cart_type",
        "takes_cart",  # the first task of a request whose cart is priced or counted
        "is_carry",  # which takes the cart for its request, and starts wherever the cart was left
        "hold",  # of a request's last task: how long after it the cart cannot be used
        "last_start",  # the latest start with the request alone
        "bound_route",  # the only route that may take the task
        "turn",  # of a pinned task, from 1: its route holds such tasks in this order
        "kept_route",  # leaving it costs `change_price`
        "change_price",
    )
)
# `saved_in` is the last epoch in which the undo log saved the node. `barred_in` is the value that `cursors.bar` had
# when an insertion after the node failed.
MARKS = np.dtype(integers("saved_in", "queued_forward", "queued_backward", "barred_in"))
CART_TYPE = np.dtype(
    [
        ("price", np.float64),
        *integers("spare", "new", "lower_bound"),  # carts that may be added, that are, and that must be
        *integers("takers_start", "givers_start", "givers_end"),  # its slices of `cart_nodes`
    ]
)
TOTALS = np.dtype(integers("empty", "lateness", "delay", "changes", "opened", "routes"))
RULES = np.dtype(
    [
        ("agv_price", np.float64),
        *integers("tasks", "first_head", "paid", "slots", "same_place", "one_agv", "binds_agvs", "bucket_shift"),
        *integers("carried", "carry_handling"),
        *integers("may_open"),  # how many spare AGVs may be in use
        *integers("may_be_late"),  # an edit may make tasks later than they are due
    ]
)
CURSORS = np.dtype(integers("epoch", "logged", "forward_in", "forward_out", "backward_in", "backward_out", "bar"))


@by_reference
class PlanGraph(NamedTuple):
    nodes: Records
    facts: Records
    marks: Records
    travel: NDArray[np.int32]  # narrow, so that it stays in the processor's cache
    cart_types: Records
    cart_nodes: Ints  # for each cart type, the nodes that take a cart and then those that give one up
    hints: Ints  # for each route and time of day, a node that was there when last looked for
    undo_log: Records  # nodes as they were before a change
    queues: Ints  # the nodes whose earliest, and whose latest, start must be worked out again
    totals_log: Records  # row 0 is `totals`; the others are what it was when a change began
    totals: Any
    rules: Any
    cursors: Any


@inline
def head_of(plan: PlanGraph, route: int) -> int:
    head: int = plan.rules.first_head + 2 * route
    return head


@inline
def node_at(plan: PlanGraph, index: int) -> Any:
    """`plan.nodes[index]` without the test for a negative index, which shows in the hottest loops."""
    return plan.nodes[np.uint64(index)]


@inline
def travel(plan: PlanGraph, origin: int, destination: int) -> int:
    return int(np.int64(plan.travel[np.uint64(origin), np.uint64(destination)]))


@inline
def leg(plan: PlanGraph, before: int, after: int) -> int:
    return travel(plan, plan.nodes[before].destination, plan.nodes[after].origin)


@inline
def arrival(plan: PlanGraph, before: int, after: int) -> int:
    """When the AGV of `before` can be at the start of `after`."""
    instant: int = plan.nodes[before].earliest + plan.nodes[before].duration + leg(plan, before, after)
    return instant


@inline
def cart_lag(plan: PlanGraph, before: int, after: int) -> int:
    """From the start of `before` until its cart can be at the start of `after`."""
    seconds: int = plan.nodes[before].duration + plan.facts[before].hold + leg(plan, before, after)
    return seconds


@inline
def cart_arrival(plan: PlanGraph, before: int, after: int) -> int:
    instant: int = plan.nodes[before].earliest + cart_lag(plan, before, after)
    return instant


@inline
def pickup_of(plan: PlanGraph, taker: int) -> int:
    """The first task of the taker's request, which is the taker itself unless that is a carry."""
    task: int = taker + plan.facts[taker].is_carry
    return task


@inline
def handover_lag(plan: PlanGraph, giver: int, taker: int) -> int:
    """The least time from the giver's start to the taker's pickup, were the two linked."""
    is_carried = plan.facts[taker].is_carry and plan.nodes[giver].destination != plan.nodes[taker].destination
    seconds: int = cart_lag(plan, giver, pickup_of(plan, taker)) + (plan.rules.carry_handling if is_carried else 0)
    return seconds


@inline
def is_idle_spare(plan: PlanGraph, route: int) -> bool:
    return bool(route >= plan.rules.paid and plan.nodes[plan.nodes[head_of(plan, route)].next].kind == TAIL)


@inline
def is_placed(plan: PlanGraph, task: int) -> bool:
    return bool(plan.nodes[task].route != NONE)


@inline
def is_moving_carry(plan: PlanGraph, task: int) -> bool:
    return bool(plan.facts[task].is_carry and plan.nodes[task].origin != plan.nodes[task].destination)


@inline
def wants_route(plan: PlanGraph, task: int) -> bool:
    return bool(not is_placed(plan, task) and (not plan.facts[task].is_carry or is_moving_carry(plan, task)))


@inline
def first_of_request(plan: PlanGraph, task: int) -> int:
    while task > 0 and plan.facts[task - 1].request == plan.facts[task].request:
        task -= 1
    return task


@inline
def end_of_request(plan: PlanGraph, task: int) -> int:
    """One past the request's last task."""
    while task + 1 < plan.rules.tasks and plan.facts[task + 1].request == plan.facts[task].request:
        task += 1
    return task + 1


@inline
def end_of_cart_chain(plan: PlanGraph, task: int) -> int:
    """The last task that has the same cart."""
    while plan.nodes[task].cart_next != NONE:
        task = plan.nodes[task].cart_next
    return task


@inline
def extra_carts(plan: PlanGraph) -> int:
    extra = 0
    for kind in range(len(plan.cart_types)):
        if plan.cart_types[kind].spare != NONE:
            extra += max(plan.cart_types[kind].new - plan.cart_types[kind].spare, 0)
    return extra


@inline
def cart_cost(plan: PlanGraph) -> float:
    total = 0.0
    for kind in range(len(plan.cart_types)):
        total += plan.cart_types[kind].new * plan.cart_types[kind].price
    return total


@inline
def routing_cost(plan: PlanGraph) -> float:
    return float(plan.totals.empty + plan.totals.changes + plan.totals.delay / DELAY_SCALE)


@inline
def cost(plan: PlanGraph) -> float:
    """The objective (1), with the prices of delay and of changed plans."""
    return routing_cost(plan) + cart_cost(plan) + float(plan.totals.opened * plan.rules.agv_price)


@inline
def score(plan: PlanGraph) -> tuple[int, int, float]:
    """As `rules.score`, in the kernel's terms."""
    return extra_carts(plan), plan.totals.lateness, cost(plan)


@entry_point
def score_plan(plan: PlanGraph) -> tuple[int, int, float]:
    return score(plan)
