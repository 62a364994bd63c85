"""The first contact with the broker."""

import asyncio
import time
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import RETRY_SECONDS, Cluster
from wardflow_services.kafka.damaged_batches import skip_damaged_batches
from wardflow_services.kafka.dev_broker_workarounds import is_dev_broker, pace_empty_fetches
from wardflow_services.kafka.failures import SEE_CHECK
from wardflow_services.kafka.topic_creation import CREATE_SECONDS, create_topics
from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.settings import ServiceSettings

REFUSED_SECONDS = 3  # a new login or ACL takes a moment to reach every broker


@asynccontextmanager
async def connected(
    settings: ServiceSettings, needs: Collection[Topic] = tuple(Topic), *, create: bool = True
) -> AsyncIterator[Cluster]:
    """A cluster that has the topics in `needs`. The other missing ones are created too, if this login may.

    It keeps trying for a while, since broker and services are often started together.
    """
    skip_damaged_batches()
    began = time.monotonic()
    while True:
        cluster = Cluster(settings)
        try:
            await cluster.brokers.open()
            await cluster.survey()
            if create and cluster.missing:
                await _create_missing(cluster)
            cluster.require(needs)
            break
        except BaseException as error:
            await cluster.close()
            patience = settings.first_contact_seconds
            if isinstance(error, BrokerRefusal):
                patience = min(patience, REFUSED_SECONDS)
            if not isinstance(error, Unreachable) or time.monotonic() - began > patience:
                raise
        await asyncio.sleep(RETRY_SECONDS)
    if is_dev_broker(cluster):
        pace_empty_fetches()
    try:
        yield cluster
    finally:
        await cluster.close()


async def _create_missing(cluster: Cluster) -> None:
    refusals = await create_topics(cluster, cluster.missing)
    deadline = time.monotonic() + CREATE_SECONDS
    while cluster.missing - refusals.keys() and time.monotonic() < deadline:
        await cluster.survey()  # a new topic takes a moment to reach every broker
    for topic in cluster.missing & refusals.keys():
        missing = f"the topic {cluster.settings.prefixed(topic)} does not exist at {cluster.settings.broker}"
        cluster.unusable[topic] = BrokerRefusal(f"{missing}, and {refusals[topic]}. {SEE_CHECK}")
