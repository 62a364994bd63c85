"""Who is in whose way. The fleet manager keeps vehicles apart, but moves no idle one and names no stuck one."""

from collections.abc import Collection, Mapping

from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes
from wardflow_services.gateway.fleet_manager import FleetManager, VehicleState

Vehicles = Mapping[str, VehicleState]


def is_in_the_way(vehicle: VehicleState, vehicles: Vehicles) -> bool:
    return any(vehicle.holds & claim for other in vehicles.values() if other is not vehicle for claim in other.claims)


def place_aside(site: Site, place: str, vehicles: Vehicles, fleet: FleetManager, taken: Collection[str]) -> str | None:
    """The nearest parking place that nobody holds or claims; failing that, any such place."""
    travel = TravelTimes(site)
    wanted = {piece for each in vehicles.values() for pieces in (each.holds, *each.claims) for piece in pieces}
    wanted |= {spot for other in taken if (spot := fleet.spot(other))}
    free = [
        (other not in site.parking, seconds, other)
        for other in site.places
        if (spot := fleet.spot(other)) and spot not in wanted and (seconds := travel.leg(place, other)) is not None
    ]
    return min(free)[2] if free else None


def queues(stalled: Collection[str], vehicles: Vehicles) -> dict[str, list[str]]:
    """Those that wait behind each head of a queue. In a deadlock, the head is the first of the ring by name."""
    found: dict[str, list[str]] = {}
    for name in sorted(stalled):
        chain = [name]
        while chain[-1] in stalled and (ahead := _ahead_of(vehicles[chain[-1]], vehicles)):
            if ahead in chain:
                chain.append(min(chain[chain.index(ahead) :]))
                break
            chain.append(ahead)
        found.setdefault(head := chain[-1], [])
        if head != name:
            found[head].append(name)
    return found


def _ahead_of(vehicle: VehicleState, vehicles: Vehicles) -> str | None:
    others = (other for other in vehicles.values() if other is not vehicle)
    return next((other.name for other in others if vehicle.claims and other.holds & vehicle.claims[0]), None)
