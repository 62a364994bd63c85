"""A service's name in its consumer group, and the seats there that must be given up by hand."""

import re
import socket
import time
from typing import NamedTuple, Self

import structlog

from wardflow_services.kafka.cluster import Cluster
from wardflow_services.local.processes import LOOPBACK, is_listening

SESSION_SECONDS = 6

log = structlog.get_logger()


class Seat(NamedTuple):
    service: str
    host: str
    port: int
    bind: str

    @classmethod
    def here(cls, service: str, port: int, bind: str) -> Self:
        return cls(service, re.sub(r"[^A-Za-z0-9._-]", "-", socket.gethostname()), port, bind)

    @property
    def instance_id(self) -> str:
        """The same after a restart, so that the new process takes the old one's partitions at once."""
        return f"{self.service}-{self.host}-{self.port}"

    @property
    def client_id(self) -> str:
        return f"{self.instance_id}-on-{self.bind}"


async def give_up_seat(cluster: Cluster, seat: Seat) -> None:
    """A member with an instance id does not leave its group when it stops."""
    for member, client in (await cluster.members(seat.service)).items():
        if client == seat.client_id:
            await cluster.dismiss(seat.service, member)


class Sweeper:
    """The development broker never expires a killed member, whose partitions would then lie idle for good.

    Where broker and services share one loopback, a member is known to be dead by its closed port.
    """

    def __init__(self, cluster: Cluster, seat: Seat) -> None:
        self._cluster, self._service = cluster, seat.service
        self._neighbour = re.compile(re.escape(f"{seat.service}-{seat.host}-") + rf"(\d+)-on-{re.escape(LOOPBACK)}")
        self._own = seat.client_id
        self._closed_since: dict[str, float] = {}

    async def sweep(self) -> None:
        if not self._cluster.settings.broker.startswith((f"{LOOPBACK}:", "localhost:")):
            return
        now, closed = time.monotonic(), {}
        for member, client in (await self._cluster.members(self._service)).items():
            if client != self._own and (match := self._neighbour.fullmatch(client)) and not is_listening(int(match[1])):
                closed[member] = self._closed_since.get(member, now)
                if now - closed[member] >= SESSION_SECONDS:
                    log.warning("taking a dead process out of the group", port=int(match[1]))
                    await self._cluster.dismiss(self._service, member)
        self._closed_since = closed
