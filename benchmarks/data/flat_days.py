"""Seeded, synthetic days whose load is even from morning to night, in hospitals of four shapes."""

import random
from itertools import pairwise, product

from benchmarks.data.writing import agv_table, write_corridors, write_day, write_site

SERVICES = ("Depot", "Kitchen", "Laundry", "Pharmacy", "Stores", "Waste dock")
CARTS = {"Kitchen": 9000, "Laundry": 2500, "Pharmacy": 8000, "Stores": 1500, "Waste dock": 2000}  # one type each
MORNING = 6 * 3600
WINDOW_MINUTES = (5, 15, 30, 30)
RETURN_SHARE = 0.5  # of requests, whose cart comes back from the ward
STAY_MINUTES = (45, 90)  # until the window of that return opens


def _tower(draw):
    """Services in the basement, and two wards on each of eight floors of one lift."""
    landings = [f"Landing {floor}" for floor in range(9)]
    stretches = [(a, b, 15, "no") for a, b in pairwise(landings)]
    stretches += [(landings[0], service, draw.randint(40, 120), "no") for service in SERVICES]
    wards = {f"Ward {floor}{side}": landings[floor] for floor in range(1, 9) for side in "EW"}
    return stretches + [(landing, ward, draw.randint(20, 70), "no") for ward, landing in wards.items()]


def _campus(draw):
    """Pavilions along a long tunnel, with the services spread among them."""
    gates = [f"Gate {number}" for number in range(6)]
    stretches = [(a, b, draw.randint(80, 160), "no") for a, b in pairwise(gates)]
    stretches += [(gate, service, 30, "no") for gate, service in zip(gates, draw.sample(SERVICES, 6), strict=True)]
    return stretches + [
        (gate, f"Ward {gate[-1]}{wing}", draw.randint(20, 90), "no") for gate in gates for wing in "ABC"
    ]


def _ring(draw):
    """One corridor that is driven one way round."""
    places = [*SERVICES, *(f"Ward {number}" for number in range(14))]
    draw.shuffle(places)
    return [(a, b, draw.randint(15, 45), "yes") for a, b in pairwise([*places, places[0]])]


def _grid(draw):
    """A single storey of five by five crossings."""
    places = [*SERVICES, *(f"Ward {number}" for number in range(19))]
    draw.shuffle(places)
    at = dict(zip(product(range(5), repeat=2), places, strict=True))
    pairs = [(at[x, y], at[near]) for x, y in at for near in ((x + 1, y), (x, y + 1)) if near in at]
    return [(a, b, draw.randint(40, 90), "no") for a, b in pairs]


SHAPES = {"tower": _tower, "campus": _campus, "ring": _ring, "grid": _grid}


def write_flat_day(folder, shape, seed, *, hours, hourly):
    """Write site.toml, corridors.csv and day.csv, with `hourly` requests an hour. Returns the day's path."""
    draw = random.Random(f"{shape} {seed}")
    stretches = SHAPES[shape](draw)
    wards = sorted({place for stretch in stretches for place in stretch[:2] if place.startswith("Ward")})
    rows = []
    for number in range(hours * hourly):
        service, ward = draw.choice(list(CARTS)), draw.choice(wards)
        earliest = MORNING + round((number + draw.random()) * 3600 / hourly)
        trips = [(service, ward), (ward, service)] if draw.random() < RETURN_SHARE else [(service, ward)]
        for task, trip in enumerate(trips, 1):
            latest = earliest + 60 * draw.choice(WINDOW_MINUTES)
            rows.append((f"R{number:04}", task, _cart_type(service), *trip, earliest, latest, None))
            earliest += 60 * draw.randint(*STAY_MINUTES)
    write_corridors(folder, stretches)
    write_day(folder / "day.csv", rows)
    keys = {"id": f"{shape}-{seed}", "timezone": "UTC", "depot": "Depot", "corridors": "corridors.csv"}
    carts = {f"carts.{_cart_type(service)}": {"cost": cost} for service, cost in CARTS.items()}
    write_site(folder / "site.toml", keys, {"agv": agv_table(70_000, 1.2, 45, 45, 1)} | carts)
    return folder / "day.csv"


def _cart_type(service):
    return service.lower().replace(" ", "_")
