"""The wards' side of a pickup: when its cart stands ready, and what holds its task up."""

from collections.abc import Sequence

import simpy

from wardflow_schemas.day import Incident, Request
from wardflow_schemas.site import Site
from wardflow_services.building.errand import Errand


class Wards:
    def __init__(self, env: simpy.Environment, site: Site, requests: Sequence[Request]) -> None:
        self._env = env
        kinds = {request.id: site.carts.get(request.cart_type) for request in requests}
        self._holds: dict[str | None, int] = {name: kind.hold_seconds for name, kind in kinds.items() if kind}
        self._opens: dict[tuple[str | None, int | None], int] = {
            (request.id, task.number): task.earliest for request in requests for task in request.tasks
        }
        self._delays: dict[tuple[str | None, int | None], int] = {}
        self._left: dict[str, tuple[str | None, str, float]] = {}  # by cart: its last request, where and when
        self._begun: set[str | None] = set()  # requests
        self._set_down: dict[str, simpy.Event] = {}  # of the carts that are aboard

    def note(self, incident: Incident) -> None:
        if incident.kind == "window":
            self._opens[incident.request, incident.task] = incident.earliest or 0
        elif incident.kind == "delay":
            self._delays[incident.request, incident.task] = incident.seconds or 0

    def delay(self, errand: Errand) -> int:
        return self._delays.get((errand.request, errand.task), 0)

    def ready_at(self, errand: Errand) -> float:
        """An early AGV takes a cart that stands there once the window is open. Staff bring any other by its `start`."""
        if errand.request is None:
            return errand.start
        opens = self._opens[errand.request, errand.task]
        served, place, since = self._left.get(errand.cart or "", (None, errand.origin, 0))
        if place != errand.origin or (served != errand.request and errand.request in self._begun):
            return errand.start
        return opens if served == errand.request else max(opens, since + self._holds.get(served, 0))

    def aboard(self, cart: str) -> simpy.Event | None:
        """If an AGV has the cart, the event of its setting it down."""
        return self._set_down.get(cart)

    def take(self, cart: str, request: str | None) -> None:
        self._set_down[cart] = self._env.event()
        self._begun.add(request)

    def leave(self, cart: str, request: str | None, place: str) -> None:
        self._left[cart] = request, place, self._env.now
        self._set_down.pop(cart).succeed()
