"""Small problems, written out or drawn from a seed, and their optimum by trying every plan."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np

from wardflow_planner.problem import rules
from wardflow_planner.problem.carries import with_carries
from wardflow_planner.problem.model import AGV, CART, CART_TYPE, NO_WAY, NONE, REQUEST, TASK, Problem, Solution


def request_row(cart_type, agv=NONE, hold=0):
    return (cart_type, 0, 0, agv, hold, False)


def problem_of(requests, *, travel=((0,),), prices=(1000,), holds=(0, 0, 0), **fields):
    """A request is its cart type, then (origin, destination, duration, earliest, latest) for each task."""
    return Problem(
        travel=np.array(travel, np.int32),
        depot=0,
        tasks=np.array([(index, *task, 0) for index, request in enumerate(requests) for task in request[1:]], TASK),
        requests=np.array([request_row(request[0], hold=holds[request[0]]) for request in requests], REQUEST),
        cart_types=np.array([(price, NONE) for price in prices], CART_TYPE),
        **{"agv_cost": 70_000, "empty_second_cost": 1 / 60, **fields},
    )


def timed(problem, routes, cart_sources=None):
    sources = np.array([NONE] * len(problem.requests) if cart_sources is None else cart_sources, np.int64)
    starts = rules.earliest_starts(problem, routes, sources)
    return None if starts is None else Solution(tuple(map(tuple, routes)), starts, sources)


def random_day(seed, tasks=9):
    """Each request fits alone on an AGV. Legs are asymmetric, break the triangle inequality, and may be 0 or closed."""
    random = np.random.default_rng(seed)
    places, service = int(random.integers(2, 6)), int(random.choice([0, 0, 20, 60]))
    travel = random.choice([0, 10, 30, 60, 200], (places, places)) * (1 - np.eye(places, dtype=int))
    closed = random.random((places, places)) < random.choice([0, 0.3])
    closed[0], closed[:, 0] = False, False
    travel[closed & ~np.eye(places, dtype=bool)] = NO_WAY
    requests, left, back = [], tasks, 0
    while left:
        place = int(random.integers(places))
        request, now = [int(random.integers(3))], int(travel[0, place] + random.choice([0, 50, 100, 250, 400]))
        for _ in range(min(int(random.integers(1, 4)), left)):
            to = int(random.choice(np.flatnonzero(travel[place] < NO_WAY)))
            duration = service + int(travel[place, to])
            request.append(
                (place, to, duration, max(now - int(random.choice([0, 40])), 0), now + int(random.choice([0, 30, 300])))
            )
            place, now, left = to, now + duration + int(random.choice([0, 60])), left - 1
        requests.append(request)
        back = max(back, now + int(travel[place, 0]))
    return problem_of(
        requests,
        travel=travel,
        prices=(5000, 1200, int(random.choice([0, 300]))),
        closes=back if random.random() < 0.3 else None,
        same_place=bool(random.random() < 0.3),
        one_agv=bool(random.random() < 0.25),
        holds=random.choice([0, 0, 0, 45, 200], 3),
    )


def random_event(seed, tasks=9):
    """A day in progress: paid AGVs and carts, held carts, priorities, and perhaps a given fleet or an incident."""
    problem, random = random_day(seed, tasks), np.random.default_rng([seed, 1])
    places = len(problem.travel)
    agvs = np.array([(random.integers(places), random.integers(-50, 200)) for _ in range(random.integers(1, 3))], AGV)
    carts = [
        (random.integers(3), random.integers(places), random.integers(-50, 300)) for _ in range(random.integers(3))
    ]
    requests, cart_types, late = problem.requests.copy(), problem.cart_types.copy(), problem.tasks.copy()
    requests["holds_cart"] = random.random(len(requests)) < 0.2
    requests["priority"] = random.choice([0, 0, 1], len(requests))
    if problem.one_agv:
        requests["agv"] = np.where(requests["holds_cart"], 0, NONE)
    if random.random() < 0.3:
        cart_types["spare"] = random.integers(0, 2, 3)
    if random.random() < 0.2:
        late["earliest"][random.integers(tasks)] += 200
    return replace(
        problem,
        travel=np.where(problem.travel == NO_WAY, 500, problem.travel).astype(np.int32),
        tasks=late,
        requests=requests,
        cart_types=cart_types,
        agvs=agvs,
        carts=np.array(carts, CART),
        spare_agvs=[None, None, 0, 1][random.integers(4)],
        returns=bool(random.random() < 0.7),
    )


def random_event_with_steps(seed, tasks=9):
    """An event in which some requests are bound to an AGV, and the last third of the tasks are steps without a cart."""
    steps = max(tasks // 3, 1)
    problem, random = random_event(seed, tasks - steps), np.random.default_rng([seed, 2])
    requests, rows = problem.requests.copy(), []
    bound = random.random(len(requests)) < 0.3
    requests["agv"][bound] = random.integers(len(problem.agvs), size=bound.sum())
    for request in range(len(requests), len(requests) + steps):
        place, opens = random.integers(len(problem.travel)), random.choice([0, 200, 600])
        rows.append((request, place, place, random.choice([0, 40, 150]), opens, opens + random.choice([250, 900]), 0))
    cartless = [request_row(NONE, agv) for agv in random.integers(NONE, len(problem.agvs), steps)]
    return replace(
        problem,
        tasks=np.concatenate([problem.tasks, np.array(rows, TASK)]),
        requests=np.concatenate([requests, np.array(cartless, REQUEST)]),
    )


def carried(problem, handling=20):
    """The same problem, with AGVs to carry the empty carts."""
    return with_carries(replace(problem, same_place=True, carry_handling=handling))


def every_cart_choice(problem):
    types = [*problem.requests["cart_type"], *problem.carts["cart_type"]]
    options = [
        [NONE] + [giver for giver, kind in enumerate(types) if kind == types[taker] and giver != taker and not holds]
        for taker, holds in enumerate(problem.requests["holds_cart"])
    ]
    return list(product(*options))


def every_routing(problem):
    paid, found = len(problem.agvs), set()
    for order in permutations(range(len(problem.tasks))):
        for owners in product(range(paid + len(order)), repeat=len(order)):
            if list(owners) == sorted(owners):
                routes = [
                    tuple(t for t, o in zip(order, owners, strict=True) if o == k) for k in range(paid + len(order))
                ]
                found.add((*routes[:paid], *sorted(route for route in routes[paid:] if route)))
    return sorted(found)


def valid_plans(problem, routings):
    for routes, sources in product(routings, every_cart_choice(problem)):
        plan = timed(problem, routes, sources)
        if plan is not None and not rules.faults(problem, plan):
            yield plan
