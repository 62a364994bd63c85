"""An AGV's battery level, which is full at the day's start."""

import math

from wardflow_schemas.building import Battery

EMPTY = 1e-6  # a hair above nothing, so that a trace's rounded times never add up to less


class BatteryGauge:
    """Without a battery it stays full."""

    def __init__(self, battery: Battery | None) -> None:
        self._battery = battery
        self._level, self._since = 1.0, 0.0  # the AGV has stood still since then

    def level(self, now: float) -> float:
        used = self._battery.used(standing=now - self._since) if self._battery else 0
        return max(self._level - used, 0.0)

    def is_flat(self, now: float) -> bool:
        return self.level(now) <= EMPTY

    def running_seconds(self, now: float) -> float:
        """How long the AGV could work from now."""
        return max(self.level(now) - EMPTY, 0) / self._battery.used(running=1) if self._battery else math.inf

    def seconds_to_full(self, now: float) -> float:
        return (1 - self.level(now)) / self._battery.gained(1) if self._battery else 0

    def ran(self, start: float, end: float) -> None:
        if self._battery:
            self._level, self._since = self.level(start) - self._battery.used(running=end - start), end

    def charged(self, start: float, end: float) -> None:
        if self._battery:
            self._level, self._since = min(self.level(start) + self._battery.gained(end - start), 1.0), end
