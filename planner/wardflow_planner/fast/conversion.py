"""From a problem and a warm start to the kernel's graph, and back."""

from itertools import chain

import numpy as np

from wardflow_planner.fast.kernel.graph import state
from wardflow_planner.fast.kernel.graph.state import PlanGraph
from wardflow_planner.fast.kernel.graph.timing import time_whole_plan
from wardflow_planner.fast.parameters import (
    EXTRA_ROUTES,
    FREE_TRAVEL_SECONDS,
    HINT_BUCKETS,
    UNDO_ENTRIES_BASE,
    UNDO_ENTRIES_PER_NODE,
)
from wardflow_planner.problem.carries import as_linked, needs_route
from wardflow_planner.problem.free_carts import hand_on_free_carts
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Ints, Problem, Records, Solution
from wardflow_planner.problem.warm_start import usable_part
from wardflow_planner.problem.windows import along_requests


def record(dtype: np.dtype[np.void]) -> np.void:
    """One record that the kernel can write to."""
    single: np.void = np.zeros(1, dtype)[0]
    return single


def _aligned(size: int, dtype: np.dtype[np.void]) -> Records:
    """Zeroed records that start on a cache line."""
    raw = np.zeros(size * dtype.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size * dtype.itemsize].view(dtype)


def load_plan(problem: Problem, warm: Solution, delay_price: Ints | int) -> PlanGraph:
    """The warm start as it stands, late where it has fallen behind; an empty plan if it cannot be timed.

    `delay_price` is for each task, or one for all.
    """
    if ((problem.requests["agv"] < NONE) | (problem.requests["agv"] >= len(problem.agvs))).any():
        raise ValueError("a request is bound to an AGV that the problem does not have")
    plan = _build(problem, usable_part(problem, warm), delay_price)
    if not time_whole_plan(plan):
        plan = _build(problem, usable_part(problem, Solution.empty(problem)), delay_price)
        if not time_whole_plan(plan):
            raise ValueError("a request has two tasks with no way between them")
    return plan


def read_solution(problem: Problem, plan: PlanGraph) -> Solution:
    nodes, tasks = plan.nodes, len(problem.tasks)
    following, routes = nodes["next"].tolist(), []
    for route in range(plan.totals["routes"]):
        node, visited = following[plan.rules["first_head"] + 2 * route], []
        while node < tasks:
            visited.append(node)
            node = following[node]
        if visited or route < len(problem.agvs):
            routes.append(tuple(visited))
    givers = nodes["cart_prev"][problem.first_tasks]
    sources = np.where(givers == NONE, NONE, plan.facts["request"][givers])
    return hand_on_free_carts(problem, Solution(tuple(routes), nodes["earliest"][:tasks].copy(), sources))


def _build(problem: Problem, warm: Solution, delay_price: Ints | int) -> PlanGraph:
    tasks, paid = len(problem.tasks), len(problem.agvs)
    first_head, slots = tasks + len(problem.carts), paid + tasks
    slots = min(slots, len(warm.routes) + tasks - sum(map(len, warm.routes)) + EXTRA_ROUTES)
    size = first_head + 2 * slots
    totals_log = np.zeros(4, state.TOTALS)
    cart_types, cart_nodes = np.zeros(len(problem.cart_types), state.CART_TYPE), np.zeros(0, np.int64)
    plan = PlanGraph(
        nodes=_aligned(size, state.NODE),
        facts=np.zeros(size, state.FACTS),
        marks=np.zeros(size, state.MARKS),
        travel=np.pad(problem.travel.astype(np.int32), (0, 1)),  # the added place is 0 from everywhere
        cart_types=cart_types,
        cart_nodes=cart_nodes,
        hints=np.zeros((HINT_BUCKETS, slots), np.int64),
        undo_log=np.empty(UNDO_ENTRIES_PER_NODE * size + UNDO_ENTRIES_BASE, state.NODE),
        queues=np.zeros((2, 2 << size.bit_length()), np.int64),
        totals_log=totals_log,
        totals=totals_log[0],
        rules=record(state.RULES),
        cursors=record(state.CURSORS),
    )
    rules = plan.rules
    rules["tasks"], rules["first_head"], rules["paid"], rules["slots"] = tasks, first_head, paid, slots
    rules["one_agv"], rules["binds_agvs"] = problem.one_agv, problem.binds_agvs
    rules["carried"], rules["carry_handling"] = len(problem.carry_rows) > 0, problem.carry_handling or 0
    rules["same_place"] = problem.same_place and not rules["carried"]
    rules["agv_price"] = problem.agv_cost / _second_price(problem)
    rules["bucket_shift"] = (
        int(problem.tasks["latest"][~problem.is_carry].max(initial=0)) // HINT_BUCKETS
    ).bit_length()
    plan.cursors["epoch"] = plan.cursors["bar"] = 1
    for name in ("prev", "next", "route", "cart_prev", "cart_next"):
        plan.nodes[name] = NONE
    plan.nodes["index"] = np.arange(size)
    plan.facts["bound_route"] = plan.facts["kept_route"] = NONE
    _add_tasks(problem, plan, delay_price)
    _add_carries(as_linked(problem, warm.cart_sources), plan)
    _add_routes(problem, plan, warm)
    plan = plan._replace(cart_nodes=_add_carts(problem, plan, warm))
    plan.nodes["earliest"] = plan.nodes["opens"]
    plan.totals["lateness"] = np.maximum(plan.nodes["opens"] - plan.nodes["due"], 0) @ plan.nodes["late_weight"]
    return plan


def _second_price(problem: Problem) -> float:
    """What an empty second costs. Where travel is free, a price too small to matter still guides the search."""
    prices = np.append(problem.cart_types["cost"], problem.agv_cost)
    return problem.empty_second_cost or float(prices[prices > 0].min(initial=1.0)) / FREE_TRAVEL_SECONDS


def _add_tasks(problem: Problem, plan: PlanGraph, delay_price: Ints | int) -> None:
    tasks = problem.tasks
    nodes, facts, requests = plan.nodes[: len(tasks)], plan.facts[: len(tasks)], problem.requests[tasks["request"]]
    for name in ("origin", "destination", "duration"):
        nodes[name] = tasks[name]
    nodes["due"], nodes["delay_price"] = tasks["latest"], delay_price
    nodes["late_weight"] = problem.late_weights
    facts["request"], facts["cart_type"] = tasks["request"], requests["cart_type"]
    facts["bound_route"], facts["turn"] = problem.bound_agvs, problem.turns
    facts["hold"][problem.last_tasks] = problem.requests["hold"]
    chained = np.flatnonzero(tasks["request"][:-1] == tasks["request"][1:])
    nodes["cart_next"][chained], nodes["cart_prev"][chained + 1] = chained + 1, chained
    opens, last_start = along_requests(problem, np.maximum(tasks["earliest"], 0), tasks["latest"])
    nodes["opens"], facts["last_start"] = opens, np.maximum(last_start, opens)


def _add_carries(linked: Problem, plan: PlanGraph) -> None:
    rows = linked.carry_rows
    for name in ("origin", "duration"):
        plan.nodes[name][rows] = linked.tasks[name][rows]
    plan.nodes["delay_price"][rows] = 0
    plan.facts["is_carry"][rows], plan.facts["bound_route"][rows] = True, NONE
    plan.totals["empty"] += linked.tasks["duration"][linked.is_carry & needs_route(linked)].sum()


def _add_routes(problem: Problem, plan: PlanGraph, warm: Solution) -> None:
    nodes, first_head, slots, paid = plan.nodes, plan.rules["first_head"], plan.rules["slots"], len(problem.agvs)
    heads, tails = nodes[first_head::2], nodes[first_head + 1 :: 2]
    heads["kind"], tails["kind"] = state.HEAD, state.TAIL
    heads["route"] = tails["route"] = np.arange(slots)
    heads["destination"] = problem.depot
    heads["destination"][:paid], heads["opens"][:paid] = problem.agvs["place"], np.maximum(problem.agvs["free"], 0)
    tails["origin"] = problem.depot if problem.returns else len(problem.travel)
    if problem.keep_slack and not problem.returns:  # an AGV that ends far out is slow to reach the next request
        home = problem.travel[:, problem.depot]
        plan.travel[:-1, -1] = np.where(home < NO_WAY, home, 0)
    tails["due"] = problem.closes if problem.returns and problem.closes is not None else HORIZON
    tails["opens"], tails["late_weight"] = np.minimum(tails["due"], 0), 1
    way_home = plan.travel[problem.agvs["place"], tails["origin"][:paid]]
    heads["due"] = tails["opens"]
    heads["due"][:paid] = np.where(way_home < NO_WAY, problem.agvs["free"] + way_home, tails["opens"][:paid])

    lengths = np.full(slots, 2)
    lengths[: len(warm.routes)] += np.array([len(route) for route in warm.routes], np.int64)
    routed = np.fromiter(chain.from_iterable(warm.routes), np.int64)
    walk, ends = np.full(lengths.sum(), NONE), np.cumsum(lengths)
    walk[ends - lengths], walk[ends - 1] = heads["index"], tails["index"]
    walk[walk == NONE] = routed
    nodes["route"][walk] = np.repeat(np.arange(slots), lengths)
    arcs = np.flatnonzero(nodes["kind"][walk] != state.TAIL)
    before, after = walk[arcs], walk[arcs + 1]
    nodes["next"][before], nodes["prev"][after] = after, before

    plan.facts["kept_route"][routed] = nodes["route"][routed]
    plan.facts["change_price"][routed] = problem.tasks["change_price"][routed]
    plan.totals["empty"] += plan.travel[nodes["destination"][before], nodes["origin"][after]].sum()
    plan.totals["routes"], plan.totals["opened"] = len(warm.routes), len(warm.routes) - paid


def _add_carts(problem: Problem, plan: PlanGraph, warm: Solution) -> Ints:
    """Link the carts as the warm start does, and list each type's takers and givers."""
    tasks, requests, carts = len(problem.tasks), len(problem.requests), problem.carts
    stock = np.arange(tasks, tasks + len(carts))
    nodes, facts = plan.nodes, plan.facts
    nodes["kind"][stock], nodes["destination"][stock] = state.CART, carts["place"]
    nodes["opens"][stock] = nodes["due"][stock] = carts["free"]
    facts["request"][stock], facts["cart_type"][stock] = requests + np.arange(len(carts)), carts["cart_type"]

    priced = problem.cart_matters
    takes = np.isin(problem.requests["cart_type"], np.flatnonzero(priced)) & problem.takes_cart
    facts["takes_cart"][problem.first_tasks] = takes
    givers, linked = np.concatenate([problem.last_tasks, stock]), takes & (warm.cart_sources != NONE)
    nodes["cart_prev"][problem.first_tasks[linked]] = givers[warm.cart_sources[linked]]
    nodes["cart_next"][givers[warm.cart_sources[linked]]] = problem.first_tasks[linked]

    takers = problem.first_tasks[takes]
    takers = takers[np.argsort(facts["last_start"][takers], kind="stable")]
    listed = np.concatenate([takers, givers[facts["cart_type"][givers] != NONE]])
    groups = 2 * facts["cart_type"][listed] + (np.arange(len(listed)) >= len(takers))
    edges = np.searchsorted(np.sort(groups), np.arange(2 * len(priced) + 1))
    types = plan.cart_types
    types["takers_start"], types["givers_start"], types["givers_end"] = edges[:-1:2], edges[1::2], edges[2::2]
    types["price"], types["spare"] = problem.cart_types["cost"] / _second_price(problem), problem.cart_types["spare"]
    types["new"] = count_new_carts(plan)
    ordered: Ints = listed[np.argsort(groups, kind="stable")]
    return ordered


def count_new_carts(plan: PlanGraph, *, placed_only: bool = False) -> Ints:
    """By type, the requests that take a new cart."""
    takes_new = (plan.facts["takes_cart"] != 0) & (plan.nodes["cart_prev"] == NONE)
    if placed_only:
        takes_new &= plan.nodes["route"][np.arange(len(plan.nodes)) + plan.facts["is_carry"]] != NONE
    return np.bincount(plan.facts["cart_type"][takes_new], minlength=len(plan.cart_types))
