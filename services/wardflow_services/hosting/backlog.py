"""How long records have waited for a service, by its own clock."""

import time
from collections import defaultdict, deque

from wardflow_services.kafka.cluster import Partition

SIGHTINGS_KEPT = 3_600


class Backlog:
    def __init__(self) -> None:
        self._sightings: dict[Partition, deque[tuple[int, float]]] = defaultdict(deque)  # each end, and when it was new

    def note(self, ends: dict[Partition, int], positions: dict[Partition, int]) -> None:
        for partition in self._sightings.keys() - positions.keys():
            del self._sightings[partition]
        for partition in positions.keys() & ends.keys():
            sightings, end = self._sightings[partition], ends[partition]
            while sightings and sightings[-1][0] > end:  # the broker has lost them
                sightings.pop()
            if (not sightings or end > sightings[-1][0]) and len(sightings) < SIGHTINGS_KEPT:
                sightings.append((end, time.monotonic()))
            while sightings and sightings[0][0] <= positions[partition]:
                sightings.popleft()

    def longest(self) -> tuple[float, Partition | None]:
        """The seconds that the oldest record has waited, and where."""
        now = time.monotonic()
        waits = [(now - sightings[0][1], partition) for partition, sightings in self._sightings.items() if sightings]
        return max(waits) if waits else (0, None)
