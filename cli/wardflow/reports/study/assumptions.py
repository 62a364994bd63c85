"""What a study read, what it assumed and what it did not model."""

from collections.abc import Iterator

from wardflow.sizing.charging import battery_with_allowance, seconds_on_a_charge
from wardflow.sizing.results import Study
from wardflow.sizing.scenarios import CART_RULES
from wardflow.terminal import counted
from wardflow_schemas.site import Site

NAMED_FILES = 6


def inputs(study: Study) -> dict[str, str]:
    named = {
        what: ", ".join(names) if len(names) <= NAMED_FILES else f"{names[0]} to {names[-1]} ({len(names):,} files)"
        for what, names in study.inputs.items()
    }
    days, requests = len(study.days), study.scenarios[0].requests
    drawn = ", drawn from the catalogue" if study.sampled else ""
    each = f"about {counted(round(requests / days), 'request')} a day" if days > 1 else counted(requests, "request")
    return named | {"Days": f"{days:,}{drawn}; {each}"}


def assumed(study: Study) -> Iterator[str]:
    site, agv = study.site, study.site.agv
    handling = f"{agv.pickup_seconds} s to pick up and {agv.dropoff_seconds} s to drop off"
    yield f"AGVs drive at {agv.speed:g} m/s, and take {handling}."
    if study.building:
        yield from _of_the_building(site)
    if battery_with_allowance(site) and agv.battery:
        yield (
            f"An hour's work takes {60 * agv.battery.charge_minutes / agv.battery.run_minutes:.0f} minutes' charging. "
            f"The fleet has time for both in its busiest {seconds_on_a_charge(agv.battery) / 3600:.2g} hours, "
            "which is how long one charge lasts."
        )
    if holds := [f"{name} {kind.hold_minutes:g} min" for name, kind in site.carts.items() if kind.hold_minutes]:
        others = "; any other is free at once" if len(holds) < len(site.carts) else ""
        yield f"After its last trip a cart stays in use: {', '.join(holds)}{others}."
    else:
        yield "A cart is free as soon as its last trip ends."
    follows = "The day repeats" if len(study.days) == 1 else "Days follow one another"
    yield f"{follows}: what is still in use at midnight, the next day lacks."
    if site.cart_reuse != "anywhere":
        rule = CART_RULES[site.cart_reuse]
        yield f"{rule[0].upper()}{rule[1:]}."
    elif not study.scenarios[0].staff_moves:
        yield "During the day, staff need not move any empty cart."
    back = f", so about {counted(study.night_moves, 'cart')} must go back overnight" if study.night_moves else ""
    yield f"Each day starts with its free carts where they are first needed{back}."


def _of_the_building(site: Site) -> Iterator[str]:
    if site.lifts:
        cars = sum(lift.cars for lift in site.lifts.values())
        yield f"AGVs have {counted(cars, 'car')} in {counted(len(site.lifts), 'lift')} to themselves, one AGV to a car."
    if (battery := site.agv.battery) and site.chargers:
        yield (
            f"A battery runs for {battery.run_minutes:g} minutes, and fills in {battery.charge_minutes:g} at one of "
            f"{counted(sum(site.chargers.values()), 'charger')}. Each day starts with every battery full."
        )
    if site.variation:
        yield "Times vary around those figures by chance, and each day was simulated with one draw of it."


def not_modelled(study: Study) -> Iterator[str]:
    site = study.site
    yield "Breakdowns and repairs: there is no spare AGV or cart."
    real = study.building is not None
    queues = "People in lifts, queues at doors" if real and site.lifts else "Queues at lifts and doors"
    yield f"{queues}, and crowded corridors."
    if not site.agv.battery:
        yield "Charging: the site file gives no battery."
    elif not site.chargers:
        yield "Trips to a charger, and queues there."
    elif not real:
        yield "Charging."
    yield "Growth in demand." if real and site.variation else "Trips that take longer than usual, and growth in demand."
    if not study.business:
        yield "Installation and running costs."
