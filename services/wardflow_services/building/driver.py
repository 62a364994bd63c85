"""An AGV's mind: it does its errands in turn, heeds corrections and withdrawals, and reports."""

import math
from collections import deque

import simpy

from wardflow_schemas.trace import FlatBattery
from wardflow_services.building.errand import Errand
from wardflow_services.building.premises import Doing, Premises
from wardflow_services.building.radio import Radio
from wardflow_services.building.vehicle import RanFlat, Vehicle
from wardflow_services.building.wards import Wards

IDLE_REPORT_SECONDS = 600  # between the reports of an idle AGV whose battery drains while it stands


class Driver:
    def __init__(self, name: str, premises: Premises, wards: Wards, radio: Radio) -> None:
        self._premises, self._wards, self._radio = premises, wards, radio
        self._vehicle, self._news = Vehicle(name, premises), premises.env.event()
        self.errands: deque[Errand] = deque()  # more than one only if the dispatcher thinks that the first is over
        self.flat: FlatBattery | None = None
        radio.state(self._vehicle)
        premises.env.process(self._run())

    def add(self, errand: Errand) -> None:
        if self.flat:  # the dispatcher was told that it is back, after a breakdown
            self._radio.flat(self._vehicle)
        else:
            self.errands.append(errand)
            self.wake()

    def wake(self) -> None:
        """Something has changed that the AGV may be waiting on."""
        news, self._news = self._news, self._premises.env.event()
        news.succeed()

    def _run(self) -> Doing:
        vehicle = self._vehicle
        try:
            while True:
                yield from self._idle()
                yield from self._do(self.errands[0])
                self.errands.popleft()
                # With another order in hand, its place would be taken for progress on that one.
                self._radio.state(vehicle, with_place=not self.errands)
        except RanFlat:
            self.errands.clear()
            self.flat = FlatBattery(agv=vehicle.name, place=vehicle.place, at=self._premises.now)
            self._radio.flat(vehicle)

    def _idle(self) -> Doing:
        battery = self._premises.site.agv.battery
        while not self.errands:
            yield self._news_or(IDLE_REPORT_SECONDS if battery and battery.idle_minutes else math.inf)
            if self._vehicle.battery.is_flat(self._premises.now):
                raise RanFlat
            if not self.errands:
                self._radio.state(self._vehicle)

    def _do(self, errand: Errand) -> Doing:
        """An AGV whose order is withdrawn goes on to its `from`, which is where the dispatcher expects it."""
        depart = self._premises.now
        yield from self._vehicle.go(errand.origin)
        if errand.withdrawn or errand.order is None:
            return
        if errand.cart is not None:
            yield from self._carry(errand, errand.cart, depart)
        elif errand.purpose == "charge":
            yield from self._charge(errand, depart)
        else:
            self._radio.ended(errand)
            self._radio.log(self._vehicle.name, errand, depart, self._premises.now)

    def _carry(self, errand: Errand, cart: str, depart: float) -> Doing:
        vehicle, radio = self._vehicle, self._radio
        yield from self._await_cart(errand, cart)
        if errand.withdrawn:
            return
        start = self._premises.now
        self._wards.take(cart, errand.request)
        radio.started(errand)
        try:
            yield from vehicle.handle("pickup", cart, errand.request, errand.task)
            yield from vehicle.go(errand.destination, unless=lambda: errand.withdrawn)
            yield from self._sit_out_delay(errand)
            if not (aboard := errand.withdrawn):
                yield from vehicle.handle("dropoff", cart, errand.request, errand.task)
            if errand.withdrawn:
                yield from self._bring_back(errand, cart, aboard=aboard)
        except RanFlat:
            vehicle.give_up_load()
            self._wards.leave(cart, errand.request, vehicle.place)
            raise
        self._wards.leave(cart, errand.request, vehicle.place)
        if not errand.withdrawn:
            radio.ended(errand)
            radio.log(vehicle.name, errand, depart, start)

    def _await_cart(self, errand: Errand, cart: str) -> Doing:
        arrived = self._premises.now
        while not errand.withdrawn:
            if (set_down := self._wards.aboard(cart)) is not None:
                yield self._news | set_down
            elif (early := round(self._wards.ready_at(errand) - self._premises.now, 2)) > 0:
                yield self._news_or(early)
            else:
                break
        self._vehicle.waited_since(arrived, "cart")

    def _sit_out_delay(self, errand: Errand) -> Doing:
        arrived = self._premises.now
        while not errand.withdrawn and (left := round(arrived + self._wards.delay(errand) - self._premises.now, 2)) > 0:
            yield self._news_or(left)
        self._vehicle.waited_since(arrived, "delay")

    def _bring_back(self, errand: Errand, cart: str, *, aboard: bool) -> Doing:
        self._vehicle.give_up_load()
        if not aboard:
            yield from self._vehicle.handle("pickup", cart)
        yield from self._vehicle.go(errand.origin)
        yield from self._vehicle.handle("dropoff", cart)

    def _charge(self, errand: Errand, depart: float) -> Doing:
        """For as long as the order lasts, counted from docking, or until it is full or has other work."""
        premises, vehicle, arrived = self._premises, self._vehicle, self._premises.now
        if errand.origin not in premises.chargers:
            self._radio.failed(errand, vehicle.place)
            return
        with premises.chargers[errand.origin].request() as turn:
            while not (turn.triggered or self._is_called_away(errand)):
                yield self._news | turn
            vehicle.waited_since(arrived, "charger")
            if self._is_called_away(errand):
                return
            if vehicle.battery.is_flat(start := premises.now):
                raise RanFlat
            self._radio.started(errand)
            self._radio.state(vehicle, charging=True)
            full = start + vehicle.battery.seconds_to_full(start)
            while not self._is_called_away(errand):
                if (left := round(min(int(start) + errand.end - errand.start, full) - premises.now, 2)) <= 0:
                    self._radio.ended(errand)
                    break
                yield self._news_or(left)
        vehicle.charged_since(start)
        self._radio.log(vehicle.name, errand, depart, start)

    def _is_called_away(self, errand: Errand) -> bool:
        return errand.withdrawn or len(self.errands) > 1

    def _news_or(self, seconds: float) -> simpy.Event:
        return self._news if seconds == math.inf else self._news | self._premises.after(seconds)
