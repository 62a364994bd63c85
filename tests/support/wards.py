"""Sites and days as structs: one to reason about, and seeded random ones."""

import random

from msgspec.structs import replace

from wardflow.checker import check_outcome
from wardflow_schemas.day import PRIORITIES, Incident, Request, Task
from wardflow_schemas.site import AgvType, CartType, Site
from wardflow_schemas.travel import TravelTimes

PLACES = ("Depot", "A", "B", "C", "D")


def corridor(*, agv_ids=(), linen=None, legs=None, **settings):
    """Five places in a line, 60 s apart. Pickup and drop-off take 10 s each. `legs` overrides travel times."""
    travel = [
        tuple((legs or {}).get((origin, destination), 60 * abs(i - j)) for j, destination in enumerate(PLACES))
        for i, origin in enumerate(PLACES)
    ]
    agv = AgvType(cost=1000, speed=1, pickup_seconds=10, dropoff_seconds=10, cost_per_empty_minute=1, ids=agv_ids)
    carts = {"linen": linen or CartType(cost=100), "food": CartType(cost=200)}
    defaults = {"id": "ward", "timezone": "America/Toronto", "depot": "Depot", "places": PLACES, "carts": carts}
    return Site(**defaults | {"travel_seconds": tuple(travel), "agv": agv} | settings)


def with_parking(site, spaces, *, linger):
    return replace(site, parking=spaces, agv=replace(site.agv, linger_seconds=linger))


def dead_end(place):
    """The `legs` of a corridor in which no way leads out of the place."""
    return {(place, other): None for other in PLACES if other != place}


def request(name, *tasks, cart_type="linen", **fields):
    """Each task is (from, to, earliest, latest)."""
    chain = tuple(
        Task(number=number, origin=origin, destination=destination, earliest=earliest, latest=latest)
        for number, (origin, destination, earliest, latest) in enumerate(tasks, 1)
    )
    return Request(id=name, cart_type=cart_type, tasks=chain, **fields)


def on_demand(name, origin, destination, at, window):
    """One task whose window opens when it is ordered."""
    return request(name, (origin, destination, at, at + window), release=at)


def verdict(site, requests, options, outcome):
    """The product's own check of a replay."""
    return check_outcome(site, requests, options, outcome)


def random_site(draw: random.Random, *, cart_counts=False):
    """Asymmetric, mostly without the triangle inequality, and now and then with legs that are missing or of no length.

    Handling may take no time either.
    """
    places = tuple(f"P{number}" for number in range(draw.randint(2, 6)))
    lengths = draw.choice([range(20, 200), range(3), (10, 30, 900), (0, 60)])
    handling = draw.choice([0, 10, 45])
    share = draw.random()
    reuse = "same-place" if share < 0.3 else "carried" if share > 0.7 else "anywhere"
    missing = draw.choice([0, 0, 0.3])

    def leg(origin, destination):
        on_ring = origin == places[places.index(destination) - 1]  # which leaves a way to every place
        return 0 if origin == destination else draw.choice(lengths) if on_ring or draw.random() >= missing else None

    return Site(
        id="random",
        timezone="Europe/Berlin",
        depot=places[0],
        places=places,
        travel_seconds=tuple(tuple(leg(a, b) for b in places) for a in places),
        agv=AgvType(cost=1000, speed=1, pickup_seconds=handling, dropoff_seconds=handling, cost_per_empty_minute=1),
        carts={
            kind: CartType(
                cost=draw.choice([0, 50]),
                count=draw.randint(1, 3) if cart_counts else None,
                hold_minutes=draw.choice([0, 0, 0.5, 10]),
            )
            for kind in ("linen", "food")
        },
        closes=draw.choice([None, None, 5000]),
        cart_reuse=reuse,
    )


def random_request(draw: random.Random, site, name, opens):
    """Some have no slack at all, and some cannot be served."""
    travel, place, tasks = TravelTimes(site), draw.choice(site.places), []
    for _ in range(draw.randint(1, 3)):
        origin = place if draw.random() < 0.8 else draw.choice(site.places)
        opens += travel.leg(place, origin)
        place = draw.choice(
            [to for to in site.places if travel.duration(origin, to) is not None or draw.random() < 0.1]
        )
        tasks.append((origin, place, opens, opens + draw.choice([0, 0, 60, 600, 1800])))
        opens += travel.duration(origin, place) or 0
        opens += draw.choice([0, 0, 100, 500])
    return request(name, *tasks, cart_type=draw.choice(list(site.carts)), priority=draw.choice(PRIORITIES))


def random_day(draw: random.Random, site, size):
    requests = []
    for number in range(size):
        opens = draw.randrange(200, 3000, 50)
        made = random_request(draw, site, f"R{number}", opens)
        release = draw.choice([None, max(opens - draw.choice([0, 200, 1000]), 0)])
        requests.append(Request(id=made.id, cart_type=made.cart_type, tasks=made.tasks, release=release))
    return requests


def random_incidents(draw: random.Random, requests, count):
    incidents = []
    for _ in range(count):
        chosen = draw.choice(requests)
        task = draw.choice(chosen.tasks)
        time, named = max(task.earliest + draw.randint(-300, 300), 0), {"request": chosen.id, "task": task.number}
        opens = time + draw.randint(0, 600)
        incidents.append(
            draw.choice(
                [
                    Incident(kind="cancel", time=time, request=chosen.id),
                    Incident(kind="window", time=time, earliest=opens, latest=opens + 60, **named),
                    Incident(kind="delay", seconds=draw.randint(1, 400), **named),
                    Incident(kind="fail", time=draw.choice([None, time]), **named),
                    Incident(kind="agv-out", time=time, seconds=draw.randint(1, 900)),
                    Incident(kind="cart-out", time=time, cart=f"{chosen.cart_type}-1", seconds=draw.randint(1, 900)),
                ]
            )
        )
    return incidents
