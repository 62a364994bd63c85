"""An AGV's body: it drives, rides, handles carts and drains its battery, and leaves a trace of all that."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any, Literal

from msgspec.structs import replace

from wardflow_schemas.trace import Activity, TraceRow, Wait, WaitCause
from wardflow_services.building.battery import BatteryGauge
from wardflow_services.building.premises import Doing, Premises
from wardflow_services.building.ways import Drive, LiftRide


class RanFlat(Exception):
    """The battery gave out before the AGV was done."""


class Vehicle:
    def __init__(self, name: str, premises: Premises) -> None:
        self.name, self.place, self._premises = name, premises.site.depot, premises
        self.battery = BatteryGauge(premises.site.agv.battery)
        self._load_rows: list[int] = []  # in the trace: its last pickup, and the drop-off after that

    def go(self, destination: str, *, unless: Callable[[], bool] = lambda: False) -> Doing:
        """`unless` is asked before each drive and ride."""
        for part in self._premises.ways.between(self.place, destination):
            if unless():
                return
            yield from self._drive(part) if isinstance(part, Drive) else self._ride(part)

    def handle(
        self, activity: Literal["pickup", "dropoff"], cart: str, request: str | None = None, task: int | None = None
    ) -> Doing:
        premises, agv = self._premises, self._premises.site.agv
        if activity == "pickup":
            self._load_rows = []
        usual = agv.pickup_seconds if activity == "pickup" else agv.dropoff_seconds
        seconds = usual * premises.chance.factor(activity)
        yield from self._work(activity, self.place, seconds, request=request, task=task, using=cart)
        self._load_rows.append(len(premises.rows) - 1)

    def give_up_load(self) -> None:
        """Its handling of the last cart no longer counts for the task."""
        rows = self._premises.rows
        for row in self._load_rows:
            rows[row] = replace(rows[row], request=None, task=None)

    def charged_since(self, start: float) -> None:
        if self._premises.now > start:
            self.battery.charged(start, self._premises.now)
            self._record("charge", self.place, start)

    def waited_since(self, start: float, cause: WaitCause, at: str | None = None) -> None:
        if (now := self._premises.now) > start:
            self._premises.waits.append(Wait(agv=self.name, cause=cause, at=at or self.place, start=start, end=now))

    def _drive(self, drive: Drive) -> Doing:
        factor = self._premises.chance.factor("drive")
        reached = bisect_right(drive.seconds, self.battery.running_seconds(self._premises.now) / factor)
        if reached:
            yield from self._work("drive", drive.places[reached - 1], drive.seconds[reached - 1] * factor)
        if reached < len(drive.places):
            yield from self._run_flat()

    def _ride(self, ride: LiftRide) -> Doing:
        premises, called = self._premises, self._premises.now
        bank = premises.lifts[ride.lift]
        with bank.queue.request() as turn:
            yield turn
            car = bank.take_car(self.place)
            try:
                yield premises.after(bank.lift.empty_seconds(car.stop, self.place))
                self.waited_since(called, "lift", ride.lift)
                seconds = bank.lift.seconds(self.place, ride.destination) * premises.chance.factor("ride")
                yield from self._work("ride", ride.destination, seconds, using=car.name)
            finally:
                car.stop, car.taken = self.place, False

    def _work(self, activity: Activity, destination: str, seconds: float, **details: Any) -> Doing:
        start = self._premises.now
        if self.battery.is_flat(start) or round(seconds, 2) > self.battery.running_seconds(start):
            yield from self._run_flat()
        yield self._premises.after(seconds)
        self.battery.ran(start, self._premises.now)
        self._record(activity, destination, start, **details)
        self.place = destination

    def _run_flat(self) -> Doing:
        start = self._premises.now
        yield self._premises.after(self.battery.running_seconds(start))
        raise RanFlat

    def _record(self, activity: Activity, destination: str, start: float, **details: Any) -> None:
        places: dict[str, Any] = {"origin": self.place, "destination": destination}
        row = TraceRow(agv=self.name, activity=activity, start=start, end=self._premises.now, **places, **details)
        self._premises.rows.append(row)
