"""A lift's cars. Calls are served in the order in which they come, each by the nearest free car."""

from dataclasses import dataclass

import simpy

from wardflow_schemas.building import Lift


@dataclass
class Car:
    name: str
    stop: str
    taken: bool = False


class LiftBank:
    def __init__(self, env: simpy.Environment, name: str, lift: Lift) -> None:
        self.lift, self.queue = lift, simpy.Resource(env, lift.cars)
        ground = min(lift.stops, key=lambda stop: abs(lift.stops[stop]))
        self._cars = [Car(f"{name}/{number}", ground) for number in range(1, lift.cars + 1)]

    def take_car(self, stop: str) -> Car:
        """For an AGV whose turn in the `queue` has come."""
        free = (car for car in self._cars if not car.taken)
        car = min(free, key=lambda car: self.lift.empty_seconds(car.stop, stop))
        car.taken = True
        return car
