"""Changing a plan's next hour, so that the fleet stands well for the orders that will probably come."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
from filelock import FileLock

from wardflow_planner.compilation.cache import cache_folder
from wardflow_planner.lookahead.kernel import state
from wardflow_planner.lookahead.kernel.descent import descend
from wardflow_planner.lookahead.kernel.state import Outlook
from wardflow_planner.lookahead.near_plan import NearPlan
from wardflow_planner.lookahead.parameters import Tuning
from wardflow_planner.lookahead.scenarios import scenarios, waiting_places
from wardflow_planner.problem import rules
from wardflow_planner.problem.free_carts import hand_on_free_carts
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Ints, Problem, Records, Solution
from wardflow_planner.problem.parking import FOREVER, parked_score

TUNING = Tuning()


def look_ahead(problem: Problem, solution: Solution, warm: Solution, seed: int) -> Solution:
    """The result is never later than the valid `solution`, and has no more AGVs and no dearer carts."""
    orders, ends = scenarios(problem, TUNING)
    if not (len(orders) and solution.routes):
        return solution
    compile_look_ahead()
    near = NearPlan(problem, _without_free_links(problem, solution), warm, TUNING)
    places = waiting_places(problem, orders, TUNING).tolist() if problem.may_park else []
    changes = _changes(near, [*places, NONE], len(problem.agvs))
    np.random.default_rng(seed).shuffle(changes)
    if not descend(_outlook(problem, near.tasks, near.routes, orders, ends), changes):
        return solution
    found = near.solution()
    starts = rules.earliest_starts(problem, found.routes, found.cart_sources)
    if starts is None or (starts > HORIZON).any():
        return solution
    found = replace(hand_on_free_carts(problem, replace(found, starts=starts)), wanted_parks=found.wanted_parks)
    # The near plan sees neither the whole day nor who has which space, so the rules have the last word.
    harm = parked_score(problem, found, last_plan=False)[:2]
    return found if harm == (0, 0) or harm <= parked_score(problem, solution, last_plan=False)[:2] else solution


def _without_free_links(problem: Problem, solution: Solution) -> Solution:
    """Carts that cost nothing are handed on afterwards, so they hold nothing in place."""
    is_free = np.isin(problem.requests["cart_type"], np.flatnonzero(~problem.cart_matters))
    sources = np.where(is_free, NONE, solution.cart_sources)
    starts = rules.earliest_starts(problem, solution.routes, sources)
    assert starts is not None, "a valid solution has no circle"
    return Solution(solution.routes, starts, sources)


def _changes(near: NearPlan, places: list[int], paid: int) -> Records:
    tasks = near.movable(TUNING.moving_tasks).tolist()
    in_use = [route for route, first in enumerate(near.routes["first"]) if route < paid or first != NONE]
    listed = [(state.RELOCATE, *each) for each in product(tasks, in_use)]
    listed += [(state.SWAP, *each) for each in combinations(tasks, 2)]
    listed += [(state.PARK, *each) for each in product(range(paid), places)]
    return np.array(listed, state.CHANGE)


def _outlook(problem: Problem, tasks: Records, routes: Records, orders: Records, ends: Ints) -> Outlook:
    settings = np.zeros(1, state.SETTINGS)
    for name in set(state.SETTINGS.names or ()) - {"depot", "home_by", "usual_window"}:
        settings[name] = getattr(TUNING, name)
    windows = orders["latest"] - orders["earliest"]
    settings["usual_window"] = max(np.median(windows) if len(windows) else 0, TUNING.least_window)
    settings["depot"] = problem.depot
    settings["home_by"] = problem.closes if problem.returns and problem.closes is not None else NO_WAY - 1
    rest, room = _parking_rules(problem, len(routes))
    return Outlook(
        travel=np.array(problem.travel, np.int32, order="C"),
        tasks=tasks,
        routes=routes,
        timed=np.zeros(len(tasks), np.int64),
        rest=rest,
        room=room,
        rovers=np.zeros(len(routes), state.ROVER),
        orders=orders,
        scenario_ends=ends,
        prices=np.zeros(len(ends) - 1),
        trial_prices=np.zeros(len(ends) - 1),
        settings=settings,
    )


def _parking_rules(problem: Problem, fleet: int) -> tuple[Ints, Ints]:
    """`Outlook.rest` and `Outlook.room`."""
    spaces, rest = problem.spaces, np.arange(len(problem.travel))
    if not len(spaces):
        return rest, np.full(len(rest), fleet)
    if problem.linger is not None:
        listed = np.unique(spaces["place"])
        rest = listed[problem.travel[:, listed].argmin(axis=1)].astype(np.int64)
        rest[[*listed, problem.depot]] = [*listed, problem.depot]
    vacant = spaces["place"][(spaces["agv"] == NONE) & (spaces["free"] < FOREVER)]
    return rest, np.bincount(vacant, minlength=len(rest))


@cache
def compile_look_ahead() -> None:
    """Load the compiled part, compiling it if this is the first run."""
    tasks, routes, orders, changes = (
        np.zeros(0, table) for table in (state.NEAR_TASK, state.NEAR_ROUTE, state.ORDER, state.CHANGE)
    )
    nothing = Problem(
        travel=np.zeros((1, 1), np.int32),
        depot=0,
        tasks=tasks,
        requests=tasks,
        cart_types=tasks,
        agv_cost=0,
        empty_second_cost=0,
    )
    with FileLock(cache_folder("lookahead") / "compiling.lock"):
        descend(_outlook(nothing, tasks, routes, orders, np.zeros(1, np.int64)), changes)
    (cache_folder("lookahead") / "ready").touch()
