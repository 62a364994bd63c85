"""`wardflow up` as a new user meets it, with `send` and `tail`."""

import datetime as dt
import json
import os
import signal

import pytest

from tests.support.broker import get, running_up, wait_for
from tests.support.days import wardflow, write_rows, write_site
from wardflow_services.local import processes
from wardflow_services.local.broker import LocalBroker
from wardflow_services.messaging.service_names import SERVICES


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("up"))


@pytest.fixture(scope="module")
def up(site):
    with running_up(site.parent, site, "--iterations", 50) as running:
        yield running


@pytest.fixture
def send(up, site):
    return lambda *words: wardflow("send", "--broker", up.broker, "--site", site, *words)


def kept(broker, topic):
    printed = wardflow("tail", topic, "--broker", broker, "--no-follow", "--json").stdout
    return [json.loads(line) for line in printed.splitlines()]


def logged(up, event):
    lines = [json.loads(line) for line in up.log.read_text().splitlines() if line.startswith("{") and line[-1] == "}"]
    return [line for line in lines if line["event"] == event]


def test_one_request_is_answered_dispatched_logged_and_shown(up, send):
    result = send("--from", "A", "--to", "B", "--cart-type", "linen", "--request", "R\x1b[2J")

    assert (result.exit_code, result.stdout) == (0, "R\\x1b[2J accepted\n")
    wait_for(lambda: kept(up.broker, "wardflow.dispatches"), "the dispatch")
    [line] = wardflow("tail", "dispatches", "--broker", up.broker, "--no-follow").stdout.splitlines()
    assert "tiny  task-dispatched" in line
    assert "request=R\\x1b[2J" in line
    assert "from=A  to=B" in line
    assert logged(up, "request-accepted")[0].items() >= {"site": "tiny", "request": "R\x1b[2J"}.items()


def test_a_refusal_gives_its_reason_and_status_1(send):
    result = send("--from", "A", "--to", "Nowhere", "--cart-type", "linen")

    assert result.exit_code == 1
    assert "refused" in result.stdout
    assert "Nowhere" in result.stdout


def test_a_day_is_sent_on_any_date_or_now_with_ids_of_its_own(up, send, tmp_path):
    day = write_rows(tmp_path, "D1,1,food,A,B,09:00,09:30,", "D2,1,food,B,C,10:00,10:30,09:55")
    date = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=2)

    results = [send(day, "--date", date), send(day, "--date", date), send(day)]

    assert [result.stdout for result in results] == ["Sent 2 messages: 2 accepted, 0 refused.\n"] * 3
    sent = {
        m["request"]: m["tasks"][0]["earliest"] for m in kept(up.broker, "requests") if m.get("cart_type") == "food"
    }
    assert len(sent) == 4
    assert sent.pop(f"D1@{date}").startswith(f"{date}T09:00:00-0")
    assert sent.pop(f"D2@{date}").startswith(f"{date}T10:00:00-0")
    first, second = map(dt.datetime.fromisoformat, sent.values())
    assert second - first == dt.timedelta(hours=1)
    assert abs(first - dt.datetime.now(dt.UTC)) < dt.timedelta(minutes=5)


def test_json_is_checked_before_anything_is_sent(up, send, tmp_path):
    assert send("--from", "A", "--to", "B", "--cart-type", "linen", "--request", "J1", "--in", 60).exit_code == 0
    cancel = '{"type": "transport-cancelled", "site": "tiny", "request": "J1"}\n'
    file = tmp_path / "messages.jsonl"

    file.write_text(cancel + cancel.replace('"request"', '"reqest"'))
    refused = send(file)
    assert refused.exit_code == 2
    assert "line 2" in refused.stderr
    assert "reqest" in refused.stderr
    assert not [message for message in kept(up.broker, "requests") if message["type"] == "transport-cancelled"]

    file.write_text(cancel)
    assert send(file).stdout == "transport-cancelled accepted\n"


def test_a_second_up_is_told_what_is_in_the_way(up, site):
    port, broker_port, data = processes.free_port(), processes.free_port(), site.parent / "data"

    same_port = wardflow("up", "--port", up.ports["board"], "--broker-port", broker_port, "--data", data)
    same_data = wardflow("up", "--port", port, "--broker-port", broker_port, "--data", data)

    assert (same_port.exit_code, same_data.exit_code) == (2, 2)
    assert "--port" in same_port.stderr
    assert "--data" in same_data.stderr


def test_a_service_that_dies_is_restarted(up, send):
    [fixer] = [line for line in logged(up, "started") if line["service"] == "fixer"]

    os.kill(fixer["pid"], signal.SIGKILL)

    wait_for(lambda: len(logged(up, "started")) == len(SERVICES) + 1, "the restart")
    assert send("--from", "B", "--to", "C", "--cart-type", "linen").exit_code == 0


def test_ctrl_c_stops_everything_and_keeps_the_data(up, site):
    before = kept(up.broker, "requests")

    up.process.send_signal(signal.SIGINT)

    assert up.process.wait() == 0
    assert [get(up.ports[service], "/healthz")[0] for service in SERVICES] == [0] * len(SERVICES)
    assert "Traceback" not in up.log.read_text()
    broker = LocalBroker(site.parent / "data", processes.free_port())
    broker.start()
    try:
        assert kept(broker.address, "requests") == before != []
    finally:
        broker.stop()
