"""Tiny days with a given fleet, and their least weighted lateness by trying every schedule.

Written from the manual's rules. It shares no code with the planner, nor with the product's travel times.
"""

import math
import random
from itertools import product

from tests.support.wards import request
from wardflow_schemas.site import AgvType, CartType, Site

WEIGHTS = {"routine": 1, "urgent": 20, "asap": 400, "stat": 8000}


def tiny_day(seed, cart_reuse="anywhere"):
    """A site, its requests and a count of AGVs. Half the sites have missing legs, and a third hold their carts."""
    draw = random.Random(seed)
    places, missing = ("Depot", "A", "B", "C", "D"), draw.choice([0, 0.4])

    def leg(origin, destination):
        on_ring = origin == places[places.index(destination) - 1]  # which leaves a way to every place
        return 0 if origin == destination else draw.randint(40, 200) if on_ring or draw.random() >= missing else None

    travel = tuple(tuple(leg(origin, destination) for destination in places) for origin in places)
    kinds = ("linen", "food")[: draw.choice([1, 1, 2])]
    site = Site(
        id="tiny",
        timezone="UTC",
        depot="Depot",
        places=places,
        travel_seconds=travel,
        agv=AgvType(cost=1000, speed=1, pickup_seconds=30, dropoff_seconds=30, cost_per_empty_minute=1),
        carts={k: CartType(cost=100, count=draw.choice([1, 1, 2]), hold_minutes=draw.choice([0, 0, 3])) for k in kinds},
        cart_reuse=cart_reuse,
    )
    requests, left = [], draw.randint(4, 7)
    while left and len(requests) < 5:
        tasks, place, opens = [], draw.randrange(len(places)), draw.randrange(1000, 2000, 60)
        for _ in range(min(draw.choice([1, 1, 2]), left)):
            to = draw.choice([to for to, seconds in enumerate(travel[place]) if seconds])
            tasks.append((places[place], places[to], opens, opens + draw.choice([0, 120, 300, 600, 1800])))
            place, opens, left = to, opens + 60 + travel[place][to] + draw.choice([0, 300, 900]), left - 1
        priority = draw.choice(["routine", "routine", "routine", "urgent", "urgent", "stat"])
        requests.append(request(f"R{len(requests)}", *tasks, cart_type=draw.choice(kinds), priority=priority))
    return site, requests, draw.choice([1, 1, 2])


def weighted_lateness(requests, schedule):
    due = {(r.id, task.number): (task.latest, WEIGHTS[r.priority]) for r in requests for task in r.tasks}
    return sum(max(row.start - due[row.request, row.task][0], 0) * due[row.request, row.task][1] for row in schedule)


def _legs(site):
    """As given, or where a leg is missing, the quickest way through other places."""
    given = {
        (origin, destination): math.inf if seconds is None else seconds
        for origin, row in zip(site.places, site.travel_seconds, strict=True)
        for destination, seconds in zip(site.places, row, strict=True)
    }
    quickest = dict(given)
    for via, origin, destination in product(site.places, repeat=3):
        quickest[origin, destination] = min(
            quickest[origin, destination], quickest[origin, via] + quickest[via, destination]
        )
    return {ends: quickest[ends] if seconds == math.inf else seconds for ends, seconds in given.items()}


def _with(items, position, item):
    return (*items[:position], item, *items[position + 1 :])


def least_lateness(site, requests, agvs):
    """Infinite if the carts cannot serve the day at all. A carry goes straight to the request that wants the cart.

    Any schedule can be listed in the order of its starts, and none gains by starting later than it can.
    """
    legs, handling, best = _legs(site), site.agv.pickup_seconds + site.agv.dropoff_seconds, math.inf

    def extend(fleet, idle_carts, progress, now, lateness):
        """An AGV is (place, free), and a cart (type, place, free). A request's progress is (tasks done, cart)."""
        nonlocal best
        left = [(r, task) for r, (done, _) in zip(requests, progress, strict=True) for task in r.tasks[done:]]
        if lateness + sum(WEIGHTS[r.priority] * max(now - task.latest, 0) for r, task in left) >= best:
            return
        if not left:
            best = lateness
        for index, (wanted, (done, own)) in enumerate(zip(requests, progress, strict=True)):
            if done == len(wanted.tasks):
                continue
            task = wanted.tasks[done]
            carts = [own] if own else dict.fromkeys(cart for cart in idle_carts if cart[0] == wanted.cart_type)
            for cart, agv in product(carts, dict.fromkeys(fleet)):
                (kind, left_at, free), others = cart, list(idle_carts)
                left_at = left_at or task.origin  # a new cart is wherever it is first needed
                if not own:
                    others.remove(cart)
                is_carry = not own and left_at != task.origin and site.cart_reuse != "anywhere"
                if is_carry and site.cart_reuse == "same-place":
                    continue
                origin, destination = (left_at, task.origin) if is_carry else (task.origin, task.destination)
                start = max(agv[1] + legs[agv[0], origin], free + legs[left_at, origin], task.earliest * (not is_carry))
                if start < now:
                    continue
                end = start + handling + legs[origin, destination]
                state = (done + (not is_carry), (kind, destination, end))
                if state[0] == len(wanted.tasks):
                    others.append((kind, destination, end + 60 * site.carts[kind].hold_minutes))
                late = 0 if is_carry else WEIGHTS[wanted.priority] * max(start - task.latest, 0)
                moved = _with(fleet, fleet.index(agv), (destination, end))
                extend(moved, others, _with(progress, index, state), start, lateness + late)

    carts = [(name, None, 0) for name, kind in site.carts.items() for _ in range(kind.count)]
    extend(((site.depot, 0),) * agvs, carts, ((0, None),) * len(requests), 0, 0)
    return best
