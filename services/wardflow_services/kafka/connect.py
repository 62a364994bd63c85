"""The first contact with the broker, and the real cause when it fails."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiokafka.conn import create_conn
from aiokafka.errors import KafkaError

from wardflow_services.kafka.cluster import ANSWER_SECONDS, RETRY_SECONDS, Cluster
from wardflow_services.kafka.damaged_batches import skip_damaged_batches
from wardflow_services.kafka.dev_broker_workarounds import is_dev_broker, pace_empty_fetches
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.settings import ServiceSettings


@asynccontextmanager
async def connected(settings: ServiceSettings) -> AsyncIterator[Cluster]:
    """Keeps trying for a while, since broker and services are often started together."""
    skip_damaged_batches()
    deadline = time.monotonic() + settings.first_contact_seconds
    while True:
        cluster = Cluster(settings)
        try:
            await cluster.open()
            break
        except BaseException as error:
            await cluster.close()
            if not isinstance(error, Unreachable):
                raise
            if time.monotonic() > deadline:
                raise await _diagnose(settings) or error from None
        await asyncio.sleep(RETRY_SECONDS)
    if is_dev_broker(cluster):
        pace_empty_fetches()
    try:
        yield cluster
    finally:
        await cluster.close()


async def _diagnose(settings: ServiceSettings) -> Unreachable | None:
    """aiokafka's clients say only "unable to bootstrap", be it a closed port, a certificate or a password."""
    arguments = settings.client_arguments()
    host, _, port = arguments.pop("bootstrap_servers")[0].rpartition(":")
    try:
        async with asyncio.timeout(ANSWER_SECONDS):
            (await create_conn(host.strip("[]"), int(port), **arguments)).close()
    except ConnectionRefusedError:
        cause = "nothing listens there. `wardflow up` starts a local one."
    except (KafkaError, OSError) as error:
        cause = f"{str(error) or 'it does not answer'}. Is it a Kafka broker that takes {settings.security_protocol}?"
    else:
        return None
    return Unreachable(f"cannot reach the broker at {settings.broker}: {cause}")
