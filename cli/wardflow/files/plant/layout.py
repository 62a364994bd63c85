"""A plant model's points, paths and locations as places and corridors."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from wardflow.files.plant.remarks import Remarks, listed
from wardflow.files.values.names import name_key, parse_name
from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_schemas.site import Stretch
from wardflow_services.gateway.opentcs.plant_model import PlantModel, PlantPath

LIFT_SECONDS = 30
FLOOR_MILLIMETRES = 2_000  # a path with a peripheral that climbs this far is a lift's; any other is a door's
FASTEST = 100_000  # millimetres a second that a corridor's limit can be


class Pace(NamedTuple):
    """The fleet's top speeds, in millimetres a second."""

    forward: int
    reverse: int


class Lane(NamedTuple):
    """A path, in one direction in which it may be driven."""

    origin: str
    destination: str
    limit: int
    path: PlantPath


class Layout(NamedTuple):
    """Points and locations go by the model's names here, and by the site's in `stretches`."""

    points: list[str]  # those that can be reached from each other
    locations: dict[str, str]  # and the point of each
    places: dict[str, str]  # the site's name for each of both
    stretches: list[Stretch]


def lay_out(model: PlantModel, pace: Pace, door_seconds: float, remarks: Remarks) -> Layout:
    if locked := [path.name for path in model.paths if path.locked]:
        remarks.leave_out(f"Paths that are locked: {listed(locked)}.")
    lanes = [lane for path in model.paths if not path.locked for lane in _lanes(path, pace)]
    points = _connected_points(model, lanes)
    if strays := {point.name for point in model.points} - points:
        remarks.leave_out(f"Points with no way to them, or none back: {listed(strays)}.")
    lanes = [lane for lane in lanes if {lane.origin, lane.destination} <= points]
    locations = _linked_locations(model, points, remarks)
    places = _place_names([*sorted(locations), *sorted(points)], remarks)
    waits = _waits(model, lanes, door_seconds, remarks)
    stretches = [
        Stretch(
            origin=places[lane.origin],
            destination=places[lane.destination],
            metres=lane.path.length / 1000,
            one_way=True,
            lift_seconds=waits.get(lane.path.name, 0),
            speed_limit=min(lane.limit, FASTEST) / 1000,
        )
        for lane in lanes
    ]
    stretches += [Stretch(origin=places[name], destination=places[at], metres=0) for name, at in locations.items()]
    _doubt_routing(sorted(points), lanes, pace, remarks)
    return Layout(sorted(points), locations, places, stretches)


def _lanes(path: PlantPath, pace: Pace) -> Iterator[Lane]:
    if path.max_velocity:
        yield Lane(path.src_point_name, path.dest_point_name, path.max_velocity, path)
    if reverse := min(path.max_reverse_velocity, pace.reverse):
        yield Lane(path.dest_point_name, path.src_point_name, reverse, path)


def _graph(points: list[str], weights: Iterable[tuple[Lane, float]]) -> csr_array:
    index = {point: position for position, point in enumerate(points)}
    edges: dict[tuple[int, int], float] = {}
    for lane, weight in weights:
        ends = index[lane.origin], index[lane.destination]
        edges[ends] = min(weight, edges.get(ends, weight))
    ends_by_side = [[ends[side] for ends in edges] for side in (0, 1)]
    return csr_array((list(edges.values()), ends_by_side), shape=(len(points), len(points)), dtype=float)


def _connected_points(model: PlantModel, lanes: list[Lane]) -> set[str]:
    """Of the parts within which a vehicle can get anywhere and back, the one with the most locations."""
    points = sorted(point.name for point in model.points)
    _, labels = connected_components(_graph(points, ((lane, 1) for lane in lanes)), connection="strong")
    part = dict(zip(points, labels.tolist(), strict=True))
    sizes = Counter(part.values())
    served = Counter(each for place in model.locations for each in {part[link.point_name] for link in place.links})
    best = max(sizes, key=lambda each: (sizes[each] > 1, served[each], sizes[each]))
    return {point for point in points if part[point] == best}


def _linked_locations(model: PlantModel, points: set[str], remarks: Remarks) -> dict[str, str]:
    """One point for each, since a location with two would pass for a short cut between them."""
    peripherals = {operation.location_name for path in model.paths for operation in path.peripheral_operations}
    locations: dict[str, str] = {}
    left_out = defaultdict(list)
    for location in sorted(model.locations, key=lambda location: location.name):
        links = sorted({link.point_name for link in location.links} & points)
        if not location.links:
            kind = "Doors and lifts" if location.name in peripherals else "Locations"
            left_out[f"{kind} with no link to a point"].append(location.name)
        elif location.locked or not links:
            why = "that are locked" if location.locked else "with no way to them, or none back"
            left_out[f"Locations {why}"].append(location.name)
        else:
            locations[location.name] = links[0]
            if len(location.links) > 1:
                remarks.guess(f"{location.name!r} has {len(location.links)} links; trips are timed to {links[0]!r}.")
    for what, names in left_out.items():
        remarks.leave_out(f"{what}: {listed(names, most=100)}.")
    return locations


def _place_names(names: list[str], remarks: Remarks) -> dict[str, str]:
    """A site's names have no padding, and differ in more than case. The model's need do neither."""
    places: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(names, key=lambda name: name != name.strip()):
        try:
            place = stem = parse_name(name[: MAX_NAME_LENGTH - 10])
        except ValueError:
            place = stem = "Place"
        number = 1
        while name_key(place) in taken:
            place = f"{stem} ({(number := number + 1)})"
        taken.add(name_key(place))
        places[name] = place
        if place != name:
            remarks.note(f"{name!r} is called {place!r} in the site.")
    return places


def _waits(model: PlantModel, lanes: list[Lane], door_seconds: float, remarks: Remarks) -> dict[str, float]:
    """The seconds that a door or a lift adds, by path."""
    heights = {point.name: point.position.z for point in model.points}
    waits: dict[str, float] = {}
    doors, lifts = set[str](), set[str]()
    for lane in lanes:
        if names := [operation.location_name for operation in lane.path.peripheral_operations]:
            climbs = abs(heights[lane.origin] - heights[lane.destination]) >= FLOOR_MILLIMETRES
            waits[lane.path.name] = LIFT_SECONDS if climbs else door_seconds
            (lifts if climbs else doors).update(names)
    if lifts:
        remarks.guess(
            f"A ride takes {LIFT_SECONDS} s beside its path, with no queue, in the lifts {listed(lifts)}. "
            "That is the column lift_seconds of corridors.csv."
        )
    if doors := doors - lifts:
        remarks.guess(
            f"A vehicle waits {door_seconds:g} s at the doors {listed(doors)}. If they are slower, or are lifts, "
            "import with --door-seconds, or fill in lift_seconds in corridors.csv."
        )
    return waits


def _doubt_routing(points: list[str], lanes: list[Lane], pace: Pace, remarks: Remarks) -> None:
    """By default the kernel takes the shortest route, and Wardflow always the quickest."""
    seconds = [(lane, lane.path.length / min(lane.limit, pace.forward)) for lane in lanes]
    origins = range(0, len(points), 1 + len(points) // 200)
    quickest = dijkstra(_graph(points, seconds), indices=origins)
    # The seconds ride along in a fraction of a millimetre, too small to change which route is the shortest.
    scale = 0.5 / (1 + sum(each for _, each in seconds))
    both = dijkstra(
        _graph(points, ((lane, lane.path.length + scale * each) for lane, each in seconds)), indices=origins
    )
    if (loss := float(((both % 1) / scale - quickest).max())) > 1:
        remarks.note(
            f"The shortest route takes up to {loss:.0f} s longer than the quickest, which the site assumes. Give the "
            "kernel defaultrouter.shortestpath.edgeEvaluators = TRAVELTIME."
        )
