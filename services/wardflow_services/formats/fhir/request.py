"""The mapping from a Transport or a Task to a request."""

import re
from datetime import datetime

from wardflow_schemas.codec import Unreadable, decode, encode
from wardflow_schemas.day import PRIORITIES
from wardflow_schemas.inbound import RequestedTask, TransportRequested
from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_schemas.message import Instant
from wardflow_services.formats.fhir.elements import Input, Period, Reference, TransportOrTask

ASKING = {"Transport": ("planned",), "Task": ("requested", "received", "accepted", "ready")}
ORDERS = ("order", "original-order", "reflex-order", "filler-order", "instance-order")
LOCATION = re.compile(r"(?:.*/)?Location/([^/?#]+)(?:/_history/[^/]+)?")


class NotACartMove(Exception):
    """The text names each element that is missing or wrong."""


def as_request(
    move: TransportOrTask, steps: dict[int, TransportOrTask], site: str, name: str, faults: list[str]
) -> TransportRequested:
    """`faults` are those found so far: the sender hears of them all at once."""
    whole = _ElementReader(move, "", faults)
    readers = [_ElementReader(step, f"contained[{index}].", faults) for index, step in steps.items()]
    tasks = [reader.task() for reader in readers or [whole]]
    cart_type = whole.cart_type()
    priority = next((each for each in PRIORITIES if each == move.priority), None)
    if priority is None:
        faults.append(f"`priority` must be {_either(PRIORITIES)}")
    for reader in (whole, *readers):
        reader.check_is_order()
    if faults or cart_type is None or priority is None:
        raise NotACartMove("; ".join(faults))
    return TransportRequested(
        site=site, request=name, cart_type=cart_type, tasks=tuple(filter(None, tasks)), priority=priority
    )


def _either(codes: tuple[str, ...]) -> str:
    return " or ".join(filter(None, (", ".join(codes[:-1]), codes[-1])))


class _ElementReader:
    """Reads one resource. Where it returns None, it has noted a fault."""

    def __init__(self, move: TransportOrTask, path: str, faults: list[str]) -> None:
        self._move, self._path, self._faults = move, path, faults

    def _fault(self, element: str, text: str) -> None:
        self._faults.append(f"`{self._path}{element}` {text}")

    def check_is_order(self) -> None:
        move, asking = self._move, ASKING[self._move.resource_type]
        if move.status not in asking and (move.status is not None or move.resource_type == "Task"):
            self._fault("status", f"must be {_either(asking)} to ask for a move")
        if move.intent not in ORDERS:
            self._fault("intent", f"must be {_either(ORDERS)}")
        if move.do_not_perform:
            self._fault("doNotPerform", "is true")
        if move.restriction.repetitions != 1:
            self._fault("restriction.repetitions", "must be 1")
        # FHIR forbids acting on a resource with a modifier that is not understood.
        if any(part.modifier_extension for part in (move, move.restriction, *move.input)):
            self._fault("modifierExtension", "is not understood")
        if move.implicit_rules:
            self._fault("implicitRules", "is not understood")

    def cart_type(self) -> str | None:
        given = self._input("cart-type", "the type of cart")
        if given and not 0 < len(given.code or "") <= MAX_NAME_LENGTH:
            self._fault("input[cart-type]", f"needs a code or a string of at most {MAX_NAME_LENGTH} characters")
        return given.code if given else None

    def task(self) -> RequestedTask | None:
        move = self._move
        origin = self._end("currentLocation", move.current_location, "from", "where the cart stands")
        destination = self._end("requestedLocation", move.requested_location, "to", "where the cart goes")
        element, period = _pickup_period(move)
        if period.start is None and move.authored_on is not None:
            earliest = self._instant("authoredOn", move.authored_on, "the earliest pickup")
        else:
            earliest = self._instant(f"{element}.start", period.start, "the earliest pickup")
        latest = self._instant(f"{element}.end", period.end, "the latest pickup")
        if origin is None or destination is None or earliest is None or latest is None:
            return None
        return RequestedTask(origin=origin, destination=destination, earliest=earliest, latest=latest)

    def _input(self, name: str, meaning: str) -> Input | None:
        found = [each for each in self._move.input if each.is_named(name)]
        if len(found) == 1:
            return found[0]
        self._fault(f"input[{name}]", f"({meaning}) is {'given more than once' if found else 'missing'}")
        return None

    def _end(self, element: str, reference: Reference | None, name: str, meaning: str) -> str | None:
        """A Transport has an element for each end of the move; a Task has only its inputs."""
        if self._move.resource_type == "Task":
            if (given := self._input(name, meaning)) is None:
                return None
            element, place = f"input[{name}]", _location(given.value_reference) if given.value_reference else given.code
        elif reference is None:
            self._fault(element, f"({meaning}) is missing")
            return None
        else:
            place = _location(reference)
        if not place or len(place) > MAX_NAME_LENGTH:
            self._fault(element, f"({meaning}) lacks a `reference` to Location/ID, or a location's `identifier`")
            return None
        return place

    def _instant(self, element: str, text: str | None, meaning: str) -> datetime | None:
        try:
            instant: datetime = decode(encode(text), Instant)
        except Unreadable:
            self._fault(element, f"({meaning}) {'is missing' if text is None else 'needs a time of day and an offset'}")
            return None
        return instant


def _pickup_period(move: TransportOrTask) -> tuple[str, Period]:
    """With its element's name. R4 has no `requestedPeriod`, so its senders often use `executionPeriod`."""
    if move.requested_period is not None:
        return "requestedPeriod", move.requested_period
    if move.execution_period is not None and move.restriction.period == Period():
        return "executionPeriod", move.execution_period
    return "restriction.period", move.restriction.period


def _location(reference: Reference) -> str | None:
    if match := LOCATION.fullmatch(reference.reference or ""):
        return match[1]
    # The identifier of anything but a location could be a patient's.
    elsewhere = reference.reference is not None and not reference.reference.startswith("urn:")
    return None if elsewhere or reference.type not in (None, "Location") else reference.identifier.value
