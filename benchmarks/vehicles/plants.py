"""The floors of the benchmark, with vehicles that openTCS simulates, and the requests on them."""

import copy
import random
from typing import NamedTuple
from xml.etree import ElementTree

from tests.support.opentcs.kernel import Plant

VIRTUAL = {
    "tcs:preferredAdapterClass": "org.opentcs.virtualvehicle.LoopbackCommunicationAdapterFactory",
    "loopback:loadOperation": "pick",
    "loopback:unloadOperation": "drop",
    "loopback:operatingTime": 5000,
}
VDA_NAMES = {"Load cargo": "pick", "Unload cargo": "drop", "CHARGE": "startCharging"}


class Wish(NamedTuple):
    """Its times are seconds since the run began."""

    name: str
    origin: str
    destination: str
    earliest: int
    latest: int


def with_fleet(path, count):
    """So many vehicles like the model's last, on its parking positions. Operations get VDA 5050's names."""
    plant = Plant(path)
    for operation in plant.root.iter("allowedOperation"):
        operation.set("name", VDA_NAMES.get(operation.get("name"), operation.get("name")))
    pattern = list(plant.vehicles.values())[-1]
    position = list(plant.root).index(next(iter(plant.vehicles.values())))
    parking = [point.get("name") for point in plant.root.iterfind("point") if point.get("type") == "PARK_POSITION"]
    assert count <= len(parking), f"the model has parking for {len(parking)} vehicles"
    plant.keep_vehicles(0)
    for number in range(count):
        vehicle = copy.deepcopy(pattern)
        vehicle.set("name", name := f"AGV-{number + 1}")
        plant.root.insert(position + number, vehicle)
        plant.set_properties(name, VIRTUAL | {"loopback:initialPosition": parking[number]})
    return plant


def ring(path, bays):
    """A synthetic one-way ring, with a station and a parking position beside each of its stretches."""
    plant = Plant()
    patterns = {tag: plant.root.find(tag) for tag in ("point", "path", "location")}
    for tag in ("point", "path", "location", "block"):
        for element in plant.root.findall(tag):
            plant.root.remove(element)

    def add(tag, before, **attributes):
        element = copy.deepcopy(patterns[tag])
        element.attrib |= {key: str(value) for key, value in attributes.items()}
        plant.root.insert(list(plant.root).index(plant.root.find(before)), element)
        return element

    for number in range(bays):
        for row, (kind, point) in enumerate([("HALT", "Ring"), ("HALT", "Bay"), ("PARK", "Parking")]):
            at = {"positionX": 4000 * number, "positionY": 3000 * row}
            add("point", "vehicle", name=f"{point} {number}", type=f"{kind}_POSITION", **at)
    for number in range(bays):
        here, onward = f"Ring {number}", f"Ring {(number + 1) % bays}"
        sides = [ends for side in (f"Bay {number}", f"Parking {number}") for ends in ((here, side), (side, onward))]
        for origin, destination in [(here, onward), *sides]:
            ends = {"sourcePoint": origin, "destinationPoint": destination}
            add("path", "vehicle", name=f"{origin} --- {destination}", length=4000, **ends)
        add("location", "visualLayout", name=f"Ward {number}").find("link").set("point", f"Bay {number}")
    ElementTree.indent(plant.root)
    return plant.write(path)


def wishes(plant, count, every, window, seed):
    """Between two random stations, of those that allow a pickup and a drop-off."""
    kinds = {
        kind.get("name")
        for kind in plant.root.iterfind("locationType")
        if {"pick", "drop"} <= {operation.get("name") for operation in kind}
    }
    stations = sorted(each.get("name") for each in plant.root.iterfind("location") if each.get("type") in kinds)
    chance, opens = random.Random(seed), [round(every * number) for number in range(count)]
    return [Wish(f"R{number + 1}", *chance.sample(stations, 2), at, at + window) for number, at in enumerate(opens)]
