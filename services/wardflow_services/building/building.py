"""The building as a dispatcher meets it: orders go in, time passes, and reports come out."""

import math
from collections.abc import Sequence

from wardflow_schemas.day import Incident, Move, Request, ScheduledTask
from wardflow_schemas.dispatches import Dispatch, DispatchWithdrawn, MoveWithdrawn, TaskDispatched
from wardflow_schemas.inbound import FloorReport
from wardflow_schemas.site import Site
from wardflow_schemas.trace import Trace
from wardflow_services.building.driver import Driver
from wardflow_services.building.errand import Errand
from wardflow_services.building.premises import Premises
from wardflow_services.building.radio import Radio
from wardflow_services.building.wards import Wards
from wardflow_services.replay.messages import Calendar


class Building:
    """Its fleet is the site's `[agv] ids`. Between calls its clock stands at a whole second of the day."""

    def __init__(self, site: Site, requests: Sequence[Request], calendar: Calendar, seed: int) -> None:
        self._premises, self._calendar = Premises(site, seed), calendar
        self._wards, self._radio = Wards(self._premises.env, site, requests), Radio(self._premises, calendar)
        self._drivers = {name: Driver(name, self._premises, self._wards, self._radio) for name in site.agv.ids}

    @property
    def is_busy(self) -> bool:
        return any(driver.errands for driver in self._drivers.values())

    @property
    def is_carrying_out_tasks(self) -> bool:
        return any(errand.request for driver in self._drivers.values() for errand in driver.errands)

    @property
    def all_flat(self) -> bool:
        return all(driver.flat for driver in self._drivers.values())

    def obey(self, order: Dispatch) -> None:
        driver = self._drivers[order.agv]
        if isinstance(order, TaskDispatched) or order.replaces is None:
            assert not isinstance(order, DispatchWithdrawn | MoveWithdrawn)
            driver.add(Errand.of(order, self._calendar))
            return
        for errand in driver.errands:
            if errand.order != order.replaces:
                continue
            if isinstance(order, DispatchWithdrawn | MoveWithdrawn):
                errand.withdrawn = True
            else:
                errand.retime(order, self._calendar)
            driver.wake()

    def suffer(self, incident: Incident) -> None:
        """Let an incident happen of which the dispatcher has been told. Staff take a broken AGV to the depot."""
        self._wards.note(incident)
        if incident.kind == "agv-out" and not (driver := self._drivers[incident.agv or ""]).flat:
            driver.add(Errand(origin=self._premises.site.depot, destination=self._premises.site.depot))

    def run(self, until: int | None) -> int:
        """Let time pass, but only to the end of the first second in which an AGV reports. Returns the time.

        With no `until` the building must be busy.
        """
        env, stop = self._premises.env, math.inf if until is None else until
        while True:
            if self._radio.unsent:
                stop = min(stop, math.ceil(self._premises.now))
            if round(env.peek(), 2) > stop:
                break
            env.step()
        if stop > env.now:
            env.run(stop)
        return int(stop)

    def take_reports(self) -> list[FloorReport]:
        reports, self._radio.unsent = self._radio.unsent, []
        return reports

    def close(self) -> tuple[tuple[ScheduledTask, ...], tuple[Move, ...], Trace]:
        """Let the AGVs finish the errands that they have, and give what they did, in order of its start."""
        premises, radio = self._premises, self._radio
        while self.is_busy:
            premises.env.step()
        flat = [driver.flat for driver in self._drivers.values() if driver.flat]
        trace = Trace(
            agvs=tuple(self._drivers),
            rows=tuple(sorted(premises.rows, key=lambda row: (row.start, row.end))),
            waits=tuple(sorted(premises.waits, key=lambda wait: wait.start)),
            flat=tuple(sorted(flat, key=lambda each: each.at)),
        )
        tasks = sorted(radio.tasks, key=lambda row: (row.start, row.end))
        return tuple(tasks), tuple(sorted(radio.moves, key=lambda row: (row.start, row.end))), trace
