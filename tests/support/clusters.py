"""The brokers that a test of the running services is repeated on."""

from contextlib import contextmanager

import pytest

from tests.support.apache_kafka import running_kafka
from tests.support.broker import deployed, running_services
from tests.support.kafka_admin import KafkaAdmin
from wardflow_services.messaging.service_names import INPUTS

BROKERS = ["development", *(pytest.param(name, marks=pytest.mark.system) for name in ("one-node", "three-secured"))]


@contextmanager
def services_on(broker, folder):
    """On three brokers they log in with SCRAM over TLS, and have the least ACLs."""
    if broker == "development":
        with running_services(folder) as deployment:
            yield deployment
        return
    with running_kafka(folder, 1 if broker == "one-node" else 3) as kafka:
        settings = kafka.settings(partitions=4)
        own = settings if broker == "one-node" else KafkaAdmin(kafka).services_login(settings)
        with deployed(kafka, own, INPUTS) as deployment:
            deployment.outside = settings
            deployment.wait_until_ready()
            yield deployment
