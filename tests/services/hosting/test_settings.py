"""Flags and variables, secrets, and a connection over TLS with SASL."""

import asyncio
import json
import logging
import ssl
import struct
import threading
from contextlib import contextmanager, suppress

import msgspec
import pytest
import structlog
import trustme

from tests.support.broker import Deployment, broker, wait_for  # noqa: F401
from tests.support.days import wardflow
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.kafka.settings import Settings, load_settings
from wardflow_services.local import processes
from wardflow_services.messaging.errors import SettingsError, Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability.logs import configure_logs

PASSWORD = "correct horse battery"


def test_a_flag_wins_over_a_variable_and_that_over_the_default():
    settings = load_settings({"WARDFLOW_PARTITIONS": "8", "WARDFLOW_BROKER": "a:1"}, broker="b:2, c:3", bind=None)

    assert (settings.partitions, settings.addresses, settings.bind) == (8, ["b:2", "c:3"], "127.0.0.1")


@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ({"BROKER": "kafka"}, "HOST:PORT"),
        ({"BROKER": "kafka:99999"}, "HOST:PORT"),
        ({"BROKER": f"kafka://me:{PASSWORD}@kafka:9092"}, "HOST:PORT"),
        ({"PARTITIONS": "many"}, "WARDFLOW_PARTITIONS"),
        ({"TOPIC_PREFIX": "a b"}, "--topic-prefix"),
        ({"SECURITY_PROTOCOL": "SASL_SSL", "SASL_USERNAME": "me"}, "WARDFLOW_SASL_PASSWORD"),
        ({"SASL_PASSWORD": PASSWORD}, "--security-protocol"),
        ({"TLS_CA": "ca.pem"}, "--security-protocol"),
        ({"SECURITY_PROTOCOL": "SSL", "TLS_CA": "missing.pem"}, "missing.pem"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is_shown(variables, named):
    with pytest.raises(SettingsError, match=named) as raised:
        load_settings({f"WARDFLOW_{name}": value for name, value in variables.items()})

    assert PASSWORD not in str(raised.value)


@pytest.mark.parametrize("log_format", ["json", "text"])
def test_logs_hide_secrets_and_keep_users_text_on_its_line(log_format, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    settings = Settings(sasl_password=PASSWORD, log_format=log_format)
    configure_logs(settings, "fixer")
    try:
        structlog.get_logger().info(
            "said", request="a\nb\x1b[2J", reason=f"not {PASSWORD}", more=[PASSWORD], s=settings
        )
    finally:
        structlog.reset_defaults()

    [line] = capsys.readouterr().err.splitlines()
    assert PASSWORD not in line
    assert "\x1b" not in line
    assert "not [secret]" in line
    if log_format == "json":
        assert json.loads(line)["request"] == "a\nb\x1b[2J"


def test_serve_says_what_is_wrong_with_the_call():
    assert "need --site" in wardflow("serve", "fixer", "--agvs", 3).stderr
    result = wardflow("serve", "fixer", "--broker", "kafka")
    assert result.exit_code == 2
    assert "HOST:PORT" in result.stderr


def test_serve_exits_with_3_if_the_broker_never_answers(capfd):
    deployment = Deployment(None, broker=f"127.0.0.1:{processes.free_port()}", patience=1)

    assert deployment.add("ingest").process.wait() == 3
    assert f"cannot reach the broker at {deployment.settings.broker}" in capfd.readouterr().err


@contextmanager
def tls_front(broker_port, context):
    """Terminates TLS for the broker, which has none, and puts its own port in the broker's metadata.

    Gives its port and, for each connection, the bytes that the client sent.
    """
    port, sent = processes.free_port(), []
    inner, outer = (b"127.0.0.1" + struct.pack(">i", number) for number in (broker_port, port))

    async def pipe(reader, writer, note):
        with suppress(OSError, asyncio.IncompleteReadError):
            while size := await reader.readexactly(4):
                frame = await reader.readexactly(*struct.unpack(">i", size))
                note(frame)
                writer.write(size + frame.replace(inner, outer))
        writer.close()

    async def carry(from_client, to_client):
        from_broker, to_broker = await asyncio.open_connection("127.0.0.1", broker_port)
        sent.append(frames := [])
        await asyncio.gather(pipe(from_client, to_broker, frames.append), pipe(from_broker, to_client, len))

    async def run():
        async with await asyncio.start_server(carry, "127.0.0.1", port, ssl=context):
            listening.set()
            await asyncio.to_thread(done.wait)

    listening, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=asyncio.run, args=[run()])
    thread.start()
    listening.wait()
    try:
        yield port, sent
    finally:
        done.set()
        thread.join()


def test_every_connection_uses_tls_and_logs_in(broker, tmp_path, capfd):  # noqa: F811
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("wardflow.test").private_key_and_cert_chain_pem.write_to_path(tmp_path / "client.pem")
    secure = {"security_protocol": "SASL_SSL", "sasl_username": "ward", "sasl_password": PASSWORD}
    secure |= {"tls_ca": str(tmp_path / "ca.pem"), "tls_cert": str(tmp_path / "client.pem")}

    with tls_front(broker.port, context) as (port, sent):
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
