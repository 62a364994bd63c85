"""Sites with lifts, batteries and chance: one to reason about, and seeded random ones."""

import math
import random

from msgspec.structs import replace

from tests.support.wards import corridor, with_parking
from wardflow.simulation.run_day import run
from wardflow_planner.travel.corridor_graph import CorridorGraph
from wardflow_schemas.building import Battery, Lift, Variation
from wardflow_schemas.options import Options
from wardflow_schemas.site import AgvType, CartType, Site, Stretch

AGV = AgvType(cost=1000, speed=1, pickup_seconds=10, dropoff_seconds=10, cost_per_empty_minute=1)


def building(stretches, lifts, agv=AGV, **settings):
    """Each stretch is (from, to, metres). The first place is the depot."""
    stretches = tuple(Stretch(origin=origin, destination=to, metres=metres) for origin, to, metres in stretches)
    places = tuple(dict.fromkeys(end for each in stretches for end in (each.origin, each.destination)))
    seconds = CorridorGraph(places, stretches, agv.speed, lifts).seconds()
    return Site(
        id="tower",
        timezone="America/Toronto",
        depot=places[0],
        places=places,
        travel_seconds=tuple(tuple(math.ceil(round(leg, 6)) for leg in row) for row in seconds),
        stretches=stretches,
        lifts=lifts,
        agv=agv,
        **{"carts": {"linen": CartType(cost=100), "food": CartType(cost=200)}} | settings,
    )


def tower(*, cars=1, battery=None, **settings):
    """The depot, a store and a ward are each 30 s from the lift. A ride to the ward takes 20 + 4 x 5 s."""
    lift = Lift(cars=cars, ride_seconds=20, floor_seconds=5, stops={"Lift 0": 0, "Lift 4": 4})
    stretches = [("Depot", "Lift 0", 30), ("Store", "Lift 0", 30), ("Ward", "Lift 4", 30)]
    return building(stretches, {"L": lift}, replace(AGV, battery=battery), **settings)


def with_batteries(agvs, chargers, **settings):
    """The five places in a line, for AGVs that run for 100 minutes and fill up in 20."""
    site = corridor(agv_ids=agvs, chargers=chargers, **settings)
    return replace(site, agv=replace(site.agv, battery=Battery(run_minutes=100, charge_minutes=20)))


def random_building(draw: random.Random):
    """Its batteries may be far too small, and it may have no charger."""
    floors, stretches, lifts = draw.randint(1, 3), [], {}
    for name in "AB"[: draw.randint(1, 2)]:
        stops = {f"{name}{floor}": floor for floor in range(floors + 1)}
        lifts[name] = Lift(
            cars=draw.randint(1, 2),
            ride_seconds=draw.choice([0, 20, 61.5]),
            floor_seconds=draw.choice([0, 3]),
            stops=stops,
        )
        stretches += [(f"Hall {floor}", stop, draw.choice([0, 7.3, 40, 150])) for stop, floor in stops.items()]
    battery = Battery(
        run_minutes=draw.choice([8, 30, 120]),
        idle_minutes=draw.choice([None, 200]),
        charge_minutes=draw.choice([2, 30]),
        reserve=draw.choice([0, 0.2, 0.6]),
    )
    agv = replace(AGV, pickup_seconds=draw.choice([0, 45]), battery=draw.choice([None, battery, battery, battery]))
    chargers = {
        f"Hall {floor}": draw.randint(1, 2) for floor in draw.sample(range(floors + 1), draw.choice([0, 1, 1, 2]))
    }
    carts = {
        kind: CartType(cost=50, count=draw.choice([None, None, 2]), hold_minutes=draw.choice([0, 0, 5]))
        for kind in ("linen", "food")
    }
    variation = draw.choice([None, Variation(drive=0.2, ride=0.2, handling=0.6)])
    reuse = draw.choice(["anywhere", "anywhere", "carried"])
    site = building(stretches, lifts, agv, chargers=chargers, carts=carts, variation=variation, cart_reuse=reuse)
    return with_parking(site, {"Hall 0": 4, "A1": 1}, linger=60) if draw.random() < 0.25 else site


def simulate(site, requests, agvs, *, incidents=(), history=None, **options):
    options = Options(agvs=agvs, **{"iterations": 100} | options)
    return run(site, requests, options, bounds=False, incidents=incidents, simulated=True, history=history)
