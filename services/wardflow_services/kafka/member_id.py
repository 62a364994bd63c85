"""The ids by which a process is known in its consumer group."""

import re
import socket
from typing import NamedTuple, Self


class MemberId(NamedTuple):
    service: str
    host: str
    port: int
    bind: str

    @classmethod
    def of_this_process(cls, service: str, port: int, bind: str) -> Self:
        return cls(service, re.sub(r"[^A-Za-z0-9._-]", "-", socket.gethostname()), port, bind)

    @property
    def instance_id(self) -> str:
        """The same after a restart, so that the new process takes the old one's partitions at once."""
        return f"{self.service}-{self.host}-{self.port}"

    @property
    def client_id(self) -> str:
        return f"{self.instance_id}-on-{self.bind}"
