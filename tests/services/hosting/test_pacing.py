import time

from aiokafka.conn import AIOKafkaConnection

from tests.support.broker import broker, wait_for  # noqa: F401
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.kafka.dev_broker_workarounds import LONGEST_PAUSE


def test_an_idle_consumer_does_not_spin(broker, monkeypatch):  # noqa: F811
    send, moments = AIOKafkaConnection.send, []

    def noted(connection, request, **more):
        if type(request).__name__ == "FetchRequest":
            moments.append(time.monotonic())
        return send(connection, request, **more)

    monkeypatch.setattr(AIOKafkaConnection, "send", noted)
    with connect(broker.address):
        wait_for(lambda: len(moments) > 40, "fetches")

    assert moments[40] - moments[20] > 10 * LONGEST_PAUSE  # a slow machine only makes this truer
