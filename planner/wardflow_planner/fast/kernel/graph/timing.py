"""The earliest and latest start of every node, repaired outwards from a change. This does the work of (14)-(19)."""

from wardflow_planner.compilation.jit import entry_point, inline, kernel
from wardflow_planner.fast.kernel.graph.state import (
    HEAD,
    TAIL,
    PlanGraph,
    arrival,
    cart_arrival,
    cart_lag,
    head_of,
    leg,
    node_at,
)
from wardflow_planner.fast.kernel.graph.undo import save, undo_log_has_room
from wardflow_planner.fast.parameters import HINTS_TRIED
from wardflow_planner.problem.model import HORIZON, NONE

FORWARD, BACKWARD = 0, 1


@inline
def _slot(plan: PlanGraph, position: int) -> int:
    slot: int = position & (plan.queues.shape[1] - 1)  # a ring whose length is a power of two
    return slot


@inline
def recheck_earliest(plan: PlanGraph, node: int) -> None:
    if node != NONE and not plan.marks[node].queued_forward:
        plan.marks[node].queued_forward = 1
        plan.queues[FORWARD, _slot(plan, plan.cursors.forward_in)] = node
        plan.cursors.forward_in += 1


@inline
def recheck_latest(plan: PlanGraph, node: int) -> None:
    if node != NONE and not plan.marks[node].queued_backward:
        plan.marks[node].queued_backward = 1
        plan.queues[BACKWARD, _slot(plan, plan.cursors.backward_in)] = node
        plan.cursors.backward_in += 1


@inline
def _earliest(plan: PlanGraph, index: int) -> int:
    node = plan.nodes[index]
    start: int = node.opens
    if node.prev != NONE:
        idle = node.kind == TAIL and plan.nodes[node.prev].kind == HEAD
        start = max(start, plan.nodes[node.prev].due if idle else arrival(plan, node.prev, index))
    if node.cart_prev != NONE:
        start = max(start, cart_arrival(plan, node.cart_prev, index))
    return start


@inline
def _latest(plan: PlanGraph, index: int) -> int:
    """A task that is late already may get no later."""
    node = plan.nodes[index]
    start: int = max(node.due, node.earliest)
    if node.next != NONE:
        start = min(start, plan.nodes[node.next].latest - node.duration - leg(plan, index, node.next))
    if node.cart_next != NONE:
        start = min(start, plan.nodes[node.cart_next].latest - cart_lag(plan, index, node.cart_next))
    return start


@inline
def _set_earliest(plan: PlanGraph, index: int, start: int) -> None:
    node = plan.nodes[index]
    plan.totals.lateness += node.late_weight * (max(start, node.due) - max(node.earliest, node.due))
    plan.totals.delay += node.delay_price * (start - node.earliest)
    node.earliest = start


@kernel
def _waits_on_itself(plan: PlanGraph, start: int) -> bool:
    """Whether arcs that take no time lead back to the node: such a circle moves no start, so look for it."""
    stack, size = plan.queues[FORWARD], 1
    stack[0] = start
    for _ in range(len(stack) - 2):
        if size == 0:
            return False
        size -= 1
        node = stack[size]
        for after, hold in ((plan.nodes[node].next, 0), (plan.nodes[node].cart_next, plan.facts[node].hold)):
            if after != NONE and plan.nodes[node].duration + hold + leg(plan, node, after) == 0:
                if after == start:
                    return True
                stack[size] = after
                size += 1
    return True


@kernel
def settle(plan: PlanGraph, changed: int) -> bool:
    """Bring the rechecked nodes and all that depends on them up to date; after False, undo.

    `changed` is NONE, or the node that got a new arc and was rechecked first: to reach it again is a circle.
    """
    cursors, holds, passed = plan.cursors, undo_log_has_room(plan), False
    while cursors.forward_out < cursors.forward_in:
        index = plan.queues[FORWARD, _slot(plan, cursors.forward_out)]
        cursors.forward_out += 1
        plan.marks[index].queued_forward = 0
        node, start = plan.nodes[index], _earliest(plan, index)
        if holds and start != node.earliest:
            limit = HORIZON if plan.rules.may_be_late else max(node.due, node.earliest)
            holds = start <= limit and not (passed and index == changed)
            if max(start, node.earliest) > node.due:
                recheck_latest(plan, index)
            save(plan, index)
            _set_earliest(plan, index, start)
            recheck_earliest(plan, node.next)
            recheck_earliest(plan, node.cart_next)
        passed = True
    if holds and changed != NONE and plan.nodes[changed].duration == 0:
        holds = not _waits_on_itself(plan, changed)
    while cursors.backward_out < cursors.backward_in:
        index = plan.queues[BACKWARD, _slot(plan, cursors.backward_out)]
        cursors.backward_out += 1
        plan.marks[index].queued_backward = 0
        node, start = plan.nodes[index], _latest(plan, index)
        if holds and start != node.latest:
            save(plan, index)
            node.latest = start
            recheck_latest(plan, node.prev)
            recheck_latest(plan, node.cart_prev)
    return holds


@entry_point
def time_whole_plan(plan: PlanGraph) -> bool:
    """Time a freshly loaded plan, however late; False if it has a circle or a leg with no way."""
    order, waiting, size = plan.queues[FORWARD], plan.queues[BACKWARD], 0
    for index in range(len(plan.nodes)):
        waiting[index] = int(plan.nodes[index].prev != NONE) + int(plan.nodes[index].cart_prev != NONE)
        if waiting[index] == 0:
            order[size] = index
            size += 1
    for position in range(len(plan.nodes)):
        if position == size or _earliest(plan, order[position]) > HORIZON:
            return False
        node = plan.nodes[order[position]]
        _set_earliest(plan, node.index, _earliest(plan, node.index))
        for after in (node.next, node.cart_next):
            if after != NONE:
                waiting[after] -= 1
                if waiting[after] == 0:
                    order[size] = after
                    size += 1
    for position in range(size - 1, -1, -1):
        plan.nodes[order[position]].latest = _latest(plan, order[position])
    return True


@inline
def first_not_before(plan: PlanGraph, route: int, instant: int) -> int:
    """The route's first task that may start at the instant or later, or else its tail."""
    bucket = min(max(instant, 0) >> plan.rules.bucket_shift, plan.hints.shape[0] - 1)
    index: int = plan.hints[bucket, route]
    # A hint is stale once its node has changed route.
    for earlier in range(bucket - 1, max(bucket - HINTS_TRIED, -1), -1):
        if node_at(plan, index).route == route:
            break
        index = plan.hints[earlier, route]
    if node_at(plan, index).route != route:
        index = plan.nodes[head_of(plan, route)].next
    node = node_at(plan, index)
    while node.latest < instant and node.next != NONE:
        index, node = node.next, node_at(plan, node.next)
    before = node_at(plan, node.prev)
    while before.latest >= instant and before.prev != NONE:
        index, node, before = node.prev, before, node_at(plan, before.prev)
    plan.hints[bucket, route] = index
    return index
