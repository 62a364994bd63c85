"""Checks the topics at the start and now and then, since an admin may have made or changed them."""

import asyncio

import structlog

from wardflow_services.kafka.cluster import Cluster
from wardflow_services.kafka.topic_check import check_topics
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.observability import metrics

CHECK_SECONDS = 60

log = structlog.get_logger()


async def watch_topics(cluster: Cluster) -> None:
    known: set[tuple[str, str]] = set()
    while True:
        try:
            checked = await check_topics(cluster.brokers)
        except Unreachable as error:  # the service's own probe reports that
            log.debug("the topics were not checked", reason=str(error))
        else:
            found = {(cluster.settings.prefixed(topic), str(each)) for topic in checked for each in checked[topic]}
            for topic, reason in sorted(found - known):
                log.warning("a topic is set up wrongly; run `wardflow check-cluster`", topic=topic, reason=reason)
            metrics.TOPIC_FAULTS.set(len(known := found))
        await asyncio.sleep(CHECK_SECONDS)
