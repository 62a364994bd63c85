import sys

import pytest

from tests.support.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def kafka(tmp_path_factory):
    """One node of Apache Kafka, shared by the tests of a file. Mark those that use it `system`."""
    from tests.support.apache_kafka import running_kafka

    with running_kafka(tmp_path_factory.mktemp("kafka")) as running:
        yield running


@pytest.fixture(autouse=True)
def unpaced_fetches():
    """A process that has met the development broker paces its fetches for good. Each test begins as a new one does."""
    yield
    if workarounds := sys.modules.get("wardflow_services.kafka.dev_broker_workarounds"):
        workarounds.Fetcher._proc_fetch_request = workarounds._plain_fetch
