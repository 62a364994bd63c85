"""What an operator and an integrator see of the running services, for the recorder and the tests alike."""

import asyncio
import datetime as dt
import json
import os
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from aiokafka.admin import AIOKafkaAdminClient
from prometheus_client.parser import text_string_to_metric_families

from tests.support.broker import get, running_broker, wait_for

TOKEN = "a token for this test"


def observe(folder, site):
    """Runs `wardflow serve all` for the starter site, on a broker of its own."""
    with running_broker(folder) as broker, _serving(broker.address, site) as port:
        seen = {"POST /requests": _posts(port)}
        wait_for(lambda: 'wardflow_mip_gap_ratio{mode="live"' in get(port, "/metrics")[1], "a plan")
        seen["metrics"] = _metrics(get(port, "/metrics")[1])
        seen["health"] = {path: _page(*get(port, path)) for path in ("/healthz", "/readyz")}
        return seen | asyncio.run(_topics_and_groups(broker.address))


@contextmanager
def _serving(broker, site):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    flags = ["--broker", broker, "--port", str(port), "--site", str(site), "--iterations", "30", "--patience", "120"]
    variables = {"WARDFLOW_BOARD_TOKEN": TOKEN, "WARDFLOW_RETENTION_MB": "4"}
    process = subprocess.Popen([sys.executable, "-m", "wardflow", "serve", "all", *flags], env=os.environ | variables)
    try:
        wait_for(lambda: get(port, "/readyz")[0] == 200 or process.poll() is not None, "the services", 300)
        assert process.poll() is None
        yield port
    finally:
        process.terminate()
        process.wait()


def _page(status, text):
    return {"status": status, "body": json.loads(text)}


def _posts(port):
    opens = dt.datetime.now(dt.UTC) + dt.timedelta(hours=1)
    task = {
        "from": "Laundry",
        "to": "Ward A",
        "earliest": opens.isoformat(),
        "latest": (opens + dt.timedelta(1)).isoformat(),
    }
    request = {"type": "transport-requested", "site": "starter", "request": "R1", "cart_type": "linen", "tasks": [task]}

    def post(message, **headers):
        usual = {"Content-Type": "application/json", "Authorization": f"Bearer {TOKEN}"}
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("POST", "/requests", json.dumps(message), usual | headers)
            response = connection.getresponse()
            body = json.loads(response.read())
        keys = {key: value if key == "type" else type(value).__name__ for key, value in body.items()}
        return {"status": response.status, "body": keys}

    def answered(message):
        return wait_for(lambda: (page := post(message))["status"] != 202 and page, "an answer")

    return {
        "accepted": answered(request),
        "another request under its id": answered(request | {"cart_type": "food"}),
        "refused": answered(request | {"request": "R2", "cart_type": "beds"}),
        "a second": answered(request | {"request": "R3"}),
        "cancelled": answered({"type": "transport-cancelled", "site": "starter", "request": "R3"}),
        "not a message": post({}),
        "not sent as JSON": post(request, **{"Content-Type": "text/plain"}),
        "a wrong token": post(request, Authorization="Bearer wrong"),
    }


def _metrics(text):
    """Each metric's type, the names of its labels, and their values."""
    described = {}
    for family in text_string_to_metric_families(text):
        if family.name.startswith("wardflow_"):
            labels = {}
            for name, value in (label for sample in family.samples for label in sample.labels.items()):
                labels.setdefault(name, {})[value] = True
            described[family.name] = {"type": family.type, "labels": " ".join(sorted(labels)), "values": labels}
    del described["wardflow_consumer_lag_records"]["values"]  # which of them are there yet is a matter of timing
    return described


async def _topics_and_groups(broker):
    admin = AIOKafkaAdminClient(bootstrap_servers=broker)
    await admin.start()
    try:
        topics, groups = await admin.list_topics(), [group[0] for group in await admin.list_consumer_groups()]
    finally:
        await admin.close()
    topics = [topic for topic in topics if not topic.startswith("__")]  # those are the broker's own
    return {"topics": dict.fromkeys(sorted(topics), True), "consumer groups": dict.fromkeys(sorted(groups), True)}
