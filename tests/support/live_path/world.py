"""Simulated time, the one source of chance, and the logs of a broker."""

import heapq
import random
from collections import Counter, defaultdict
from itertools import count
from zlib import crc32

from msgspec.structs import replace

from tests.support.live_site import NOON
from wardflow_services.kafka.cluster import Partition

PARTITIONS = 2


class World:
    def __init__(self, seed):
        self.draw, self.now = random.Random(seed), float(NOON)
        self.stormy = True  # once this is false, nothing more goes wrong
        self.faults = Counter()
        self.logs, self.committed = defaultdict(list), {}
        self.readers = defaultdict(list)  # by topic, each called with every new record
        self._agenda, self._turns = [], count()

    def after(self, seconds, action, *args):
        heapq.heappush(self._agenda, (self.now + max(seconds, 0), next(self._turns), action, args))

    def run_for(self, seconds):
        end = self.now + seconds
        while self._agenda and self._agenda[0][0] <= end:
            self.now, _, action, args = heapq.heappop(self._agenda)
            action(*args)
        self.now = end

    def strikes(self, fault, chance):
        if struck := self.stormy and self.draw.random() < chance:
            self.faults[fault] += 1
        return struck

    def append(self, record, timestamp, number=None):
        """Returns its offset."""
        partition = Partition(record.topic, partition_number(record) if number is None else number)
        log = self.logs[partition]
        log.append(replace(record, partition=partition.number, offset=len(log), timestamp=int(1000 * timestamp)))
        for reader in self.readers[record.topic]:
            reader(log[-1])
        return len(log) - 1

    def records(self, topic):
        return [record for number in range(PARTITIONS) for record in self.logs[Partition(topic, number)]]


def partition_number(record):
    return crc32(record.key or b"") % PARTITIONS
