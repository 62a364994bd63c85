"""All that only the development broker, noida-db, needs. None of it runs unless `is_dev_broker`.

| where it differs from Apache Kafka              | workaround            |
|-------------------------------------------------|-----------------------|
| It answers a fetch at once, even with nothing.  | `pace_empty_fetches`  |
| It holds every record in memory.                | `with_short_segments` |
| It never expires a killed member of a group.    | `DeadMemberSweeper`   |
| A restart can lose acknowledged records.        | `ReplayRecovery`      |
"""

import asyncio
import errno
import re
import socket
import time
from collections import deque
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import structlog
from aiokafka.consumer.fetcher import Fetcher

from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.kafka.member_id import MemberId
from wardflow_services.kafka.topic_config import TopicConfig
from wardflow_services.messaging.records import Record
from wardflow_services.settings import LOOPBACK

# Every noida-db reports this id. One that Apache Kafka generates has 22 characters, so it cannot be the same.
DEV_CLUSTER_ID = "MkU3OEVBNTctOEUyRi00"
SHORTEST_PAUSE = 0.002
LONGEST_PAUSE = 0.02
STEPS_KEPT = 200

log = structlog.get_logger()

_plain_fetch = Fetcher._proc_fetch_request
_pauses: WeakKeyDictionary[object, float] = WeakKeyDictionary()


def is_dev_broker(cluster: Cluster) -> bool:
    return cluster.id == DEV_CLUSTER_ID


def pace_empty_fetches() -> None:
    """Keeps idle consumers from spinning: an empty fetch lasts a moment, the longer the more come in a row.

    aiokafka has no setting for this, and Faust builds its own consumer, so the method is wrapped for the whole process.
    """
    Fetcher._proc_fetch_request = _paced_fetch


async def _paced_fetch(fetcher: object, *arguments: Any) -> bool:
    began = time.monotonic()
    if await _plain_fetch(fetcher, *arguments):
        _pauses.pop(fetcher, None)
        return True
    pause = _pauses.get(fetcher, SHORTEST_PAUSE)
    _pauses[fetcher] = min(LONGEST_PAUSE, 1.25 * pause)
    with suppress(asyncio.CancelledError):  # as in the method itself: being cancelled is how a fetch is closed
        await asyncio.sleep(began + pause - time.monotonic())
    return False


def with_short_segments(config: TopicConfig) -> TopicConfig:
    """A topic that is capped or compacted lets go of its records within seconds."""
    return config if config.get("retention.bytes") == -1 else config | {"segment.ms": 10_000}


class DeadMemberSweeper:
    """Removes killed members from a consumer group, since their partitions would lie idle for good.

    It works where broker and services share one loopback: there, a member's closed port shows that it is dead.
    """

    def __init__(self, cluster: Cluster, own: MemberId) -> None:
        self._cluster, self._own = cluster, own
        self._neighbour = re.compile(re.escape(f"{own.service}-{own.host}-") + rf"(\d+)-on-{re.escape(LOOPBACK)}")
        self._closed_since: dict[str, float] = {}

    async def sweep(self) -> None:
        if not self._cluster.settings.broker.startswith((f"{LOOPBACK}:", "localhost:")):
            return
        now, closed = time.monotonic(), {}
        for member, client in (await self._cluster.members(self._own.service)).items():
            match = self._neighbour.fullmatch(client)
            if match and client != self._own.client_id and not is_listening(int(match[1])):
                closed[member] = self._closed_since.get(member, now)
                if now - closed[member] >= self._cluster.settings.session_seconds:
                    log.warning("taking a dead process out of the group", port=int(match[1]))
                    await self._cluster.remove_member(self._own.service, member)
        self._closed_since = closed


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(0.1)
        return probe.connect_ex((LOOPBACK, port)) != errno.ECONNREFUSED


class ReplayRecovery:
    """What a replay needs to outlive a restart in which the broker loses its last records.

    The services then go back a few steps. They are deterministic and drop repeats, so the steps can be sent again.
    """

    def __init__(self) -> None:
        self.last_steps: deque[Record] = deque(maxlen=STEPS_KEPT)

    @staticmethod
    def rewound(positions: dict[Partition, int]) -> dict[Partition, int]:
        """Where to read the answers from again, since new records may have taken the offsets of lost ones."""
        return {partition: max(0, offset - STEPS_KEPT) for partition, offset in positions.items()}
