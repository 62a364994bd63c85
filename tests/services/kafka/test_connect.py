"""The first contact with a broker: one that is away, and one behind TLS with SASL."""

import ssl

import msgspec
import pytest
import trustme

from tests.services.kafka.proxy import broker_proxy
from tests.support.broker import Deployment, broker, wait_for  # noqa: F401
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.local import processes
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record

PASSWORD = "correct horse battery"


def test_serve_exits_with_3_if_the_broker_never_answers(capfd):
    deployment = Deployment(None, broker=f"127.0.0.1:{processes.free_port()}", patience=1)

    assert deployment.add("ingest").process.wait() == 3
    assert f"cannot reach the broker at {deployment.settings.broker}" in capfd.readouterr().err


def test_every_connection_uses_tls_and_logs_in(broker, tmp_path, capfd):  # noqa: F811
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("wardflow.test").private_key_and_cert_chain_pem.write_to_path(tmp_path / "client.pem")
    secure = {"security_protocol": "SASL_SSL", "sasl_username": "ward", "sasl_password": PASSWORD}
    secure |= {"tls_ca": str(tmp_path / "ca.pem"), "tls_cert": str(tmp_path / "client.pem")}

    with broker_proxy(broker.port, tls=context) as (port, sent):
        deployment = Deployment(None, broker=f"127.0.0.1:{port}", topic_prefix="other", log_level="debug", **secure)
        try:
            deployment.add("ingest")
            with connect(deployment.settings, [Topic.DEAD_LETTERS]) as bus:
                bus.send([Record(topic=Topic.REQUESTS, key=b"site", value=b"?")])
                wait_for(lambda: bus.receive(0), "the dead letter")
            distrustful = msgspec.structs.replace(deployment.settings, tls_ca="", patience=1)
            with pytest.raises(Unreachable, match="certificate verify failed"), connect(distrustful):
                pass
        finally:
            deployment.stop()

    in_use = [frames for frames in sent if len(frames) > 2]
    assert any(b"other.ingest" in b"".join(frames) for frames in in_use), "the consumer group goes through it too"
    assert all(f"ward\0{PASSWORD}".encode() in frames[2] for frames in in_use)
    assert PASSWORD not in capfd.readouterr().err
