"""An order as an AGV holds it, be it a task or a move. Its times are seconds since the day's start."""

from dataclasses import dataclass
from typing import Self

from wardflow_schemas.day import Purpose
from wardflow_schemas.dispatches import AgvSent, Order
from wardflow_services.replay.messages import Calendar


@dataclass(kw_only=True)
class Errand:
    order: str | None = None  # the id of its dispatch, or of the last correction; None if staff move the AGV
    origin: str
    destination: str
    start: int = 0
    end: int = 0
    cart: str | None = None
    request: str | None = None
    task: int | None = None
    move: str | None = None
    purpose: Purpose | None = None
    withdrawn: bool = False

    @classmethod
    def of(cls, order: Order | AgvSent, calendar: Calendar) -> Self:
        errand = cls(origin=order.origin, destination=order.destination, cart=order.cart)
        if isinstance(order, Order):
            errand.request, errand.task = order.request, order.task
        else:
            errand.move, errand.purpose = order.move, order.purpose
        errand.retime(order, calendar)
        return errand

    def retime(self, order: Order | AgvSent, calendar: Calendar) -> None:
        self.order, self.start, self.end = order.id, calendar.seconds(order.start), calendar.seconds(order.end)
