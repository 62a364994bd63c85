"""`--lock request`: the later tasks of a request that has begun are pinned to their AGVs, in their order.

They stay open, so they can be re-timed and other work can go between them. Nothing is stored: a plan must keep every
pin, so the routes are the record. A request is free again for as long as one of its tasks is late or has no AGV.
"""

from dataclasses import replace

import numpy as np

from wardflow_planner.problem.model import NONE, PIN, Problem, Solution
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Mission, Step, StepStage
from wardflow_services.fixer.model.fleet import agv_name
from wardflow_services.fixer.model.state import SiteState, SnapshotIndex
from wardflow_services.messaging.plan_codec import unpack_solution


def _pinned_steps(state: SiteState, request: Mission) -> list[Step]:
    if request.cart is None or state.steps[request.steps[0]].stage == StepStage.OPEN:
        return []
    steps = state.open_steps(request)
    holds = all(step.agv is not None and state.agv_of(step).in_service and not step.late_seconds for step in steps)
    return steps if holds else []


def pay_for_pinned_agvs(context: SiteContext) -> None:
    """An AGV with a pinned task is in the fleet, though it has yet to leave the depot. Call before a snapshot."""
    state = context.state
    for request in state.requests.values() if state.options.locks_requests else ():
        for step in _pinned_steps(state, request):
            agv_name(context, state.agv_of(step))


def with_pins(state: SiteState, problem: Problem, index: SnapshotIndex) -> Problem:
    if not state.options.locks_requests:
        return problem
    pinned = {
        step.id: (row, position)
        for row, name in enumerate(index.requests)
        for position, step in enumerate(_pinned_steps(state, state.requests[name]))
    }
    routes = (state.agvs[agv].route for agv in index.agvs)
    pins = [(*pinned[step], agv) for agv, route in enumerate(routes) for step in route if step in pinned]
    bound = problem.requests["agv"].tolist()  # under `one_agv`, a request goes back to an AGV that returns to service
    return replace(problem, pins=np.array([pin for pin in pins if bound[pin[0]] in (NONE, pin[2])], PIN))


def breaks_new_pins(state: SiteState, solution: Solution, index: SnapshotIndex) -> bool:
    """Whether the plan moves or reorders pinned tasks, as it may those of a request that began during its solve."""
    if state.first_rules or not state.options.locks_requests:
        return False
    pinned = {step.id for request in state.requests.values() for step in _pinned_steps(state, request)}
    pinned &= set(index.steps)
    planned = {
        agv: [step for row in route if (step := index.steps[row]) in pinned]
        for agv, route in zip(index.agvs, solution.routes, strict=False)
    }
    return any([step for step in agv.route if step in pinned] != planned.get(agv.id, []) for agv in state.agvs.values())


def is_held_up_by_pins(problem: Problem, solution: Solution, warm: bytes) -> bool:
    """Whether new work has made a pinned task late. It is free in the next snapshot, whose plan may mend that."""
    rows = problem.pinned_rows
    if not (solution.starts[rows] > problem.tasks["latest"][rows]).any():
        return False
    return sum(map(len, unpack_solution(warm, problem).routes)) < sum(map(len, solution.routes))
