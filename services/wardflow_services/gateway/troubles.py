"""What is wrong with each vehicle, for the board, the log and the alerts."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import structlog

from wardflow_services.gateway import metrics

log = structlog.get_logger()


class Trouble(NamedTuple):
    kind: Literal["held", "unfit", "stuck", "waiting"]
    text: str  # to follow the vehicle's name
    head: str = ""  # of the queue in which it waits


def troubles_of(
    holds: Mapping[str, str], unfit: Mapping[str, str], queues: Mapping[str, list[str]]
) -> dict[str, list[Trouble]]:
    found = {agv: [Trouble("unfit", text)] for agv, text in unfit.items()}
    for head, behind in queues.items():
        text = f"makes no progress, and holds up {', '.join(behind)}" if behind else "makes no progress"
        found.setdefault(head, []).append(Trouble("stuck", text))
        for agv in behind:
            found.setdefault(agv, []).append(Trouble("waiting", f"waits behind {head}", head))
    for agv, text in holds.items():
        found.setdefault(agv, []).append(Trouble("held", text))
    return found


def publish(site: str, before: Mapping[str, list[Trouble]], now: Mapping[str, list[Trouble]]) -> None:
    for agv, troubles in before.items():
        for trouble in set(troubles) - set(now.get(agv, ())):
            gauge = metrics.WAITING if trouble.head else metrics.TROUBLE
            gauge.remove(site, agv, trouble.head or trouble.kind)
        if agv not in now:
            log.info("a vehicle's trouble is over", agv=agv)
    for agv, troubles in now.items():
        for trouble in set(troubles) - set(before.get(agv, ())):
            gauge = metrics.WAITING if trouble.head else metrics.TROUBLE
            gauge.labels(site, agv, trouble.head or trouble.kind).set(1)
            log.warning("a vehicle is in trouble", agv=agv, kind=trouble.kind, reason=trouble.text)
