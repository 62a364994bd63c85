"""What the fleet tells the dispatcher, and its own log of the errands that it finished."""

from typing import Any

from wardflow_schemas import inbound
from wardflow_schemas.day import Move, ScheduledTask
from wardflow_services.building.errand import Errand
from wardflow_services.building.premises import Premises
from wardflow_services.building.vehicle import Vehicle
from wardflow_services.replay.messages import Calendar


class Radio:
    def __init__(self, premises: Premises, calendar: Calendar) -> None:
        self._premises, self._calendar, self._site = premises, calendar, premises.site.id
        self.unsent: list[inbound.FloorReport] = []
        self.tasks: list[ScheduledTask] = []
        self.moves: list[Move] = []

    def started(self, errand: Errand) -> None:
        self.unsent.append((inbound.MoveStarted if errand.move else inbound.TaskStarted)(**self._subject(errand)))

    def ended(self, errand: Errand) -> None:
        self.unsent.append((inbound.MoveEnded if errand.move else inbound.TaskEnded)(**self._subject(errand)))

    def failed(self, errand: Errand, place: str) -> None:
        self.unsent.append(inbound.MoveFailed(site=self._site, move=errand.move or "", place=place))

    def state(self, vehicle: Vehicle, *, charging: bool = False, with_place: bool = True) -> None:
        has_battery = self._premises.site.agv.battery is not None
        self.unsent.append(
            inbound.AgvReported(
                site=self._site,
                agv=vehicle.name,
                place=vehicle.place if with_place else None,
                battery=round(vehicle.battery.level(self._premises.now), 4) if has_battery else None,
                charging=charging if has_battery else None,
            )
        )

    def flat(self, vehicle: Vehicle) -> None:
        self.unsent += [
            inbound.AgvOutOfService(site=self._site, agv=vehicle.name, place=vehicle.place),
            inbound.AgvReported(site=self._site, agv=vehicle.name, battery=0, charging=False),
        ]

    def log(self, agv: str, errand: Errand, depart: float, start: float) -> None:
        done: dict[str, Any] = {"agv": agv, "cart": errand.cart}
        done |= {"depart": int(depart), "start": int(start), "end": int(self._premises.now)}
        if errand.purpose:
            self.moves.append(
                Move(purpose=errand.purpose, origin=errand.origin, destination=errand.destination, **done)
            )
        else:
            self.tasks.append(ScheduledTask(request=errand.request or "", task=errand.task or 0, **done))

    def _subject(self, errand: Errand) -> dict[str, Any]:
        named = {"move": errand.move} if errand.move else {"request": errand.request, "task": errand.task}
        return {"site": self._site, "at": self._calendar.instant(int(self._premises.now)), **named}
