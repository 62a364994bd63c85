"""The real broker and the real services as processes on loopback, and a hospital that talks to them."""

import datetime as dt
import json
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import msgspec
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.waiting import PATIENCE, wait_for
from tests.support.wards import corridor
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.local import processes
from wardflow_services.local.broker import RETENTION_MB, LocalBroker
from wardflow_services.local.supervisor import ServiceProcess
from wardflow_services.messaging.records import Record
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.settings import LOOPBACK, ServiceSettings

QUICK = Options(iterations=50)


def instant_site():
    """Travel takes no time, a task two seconds, and carts are free."""
    site = corridor(linen=CartType(cost=0))
    agv = msgspec.structs.replace(site.agv, pickup_seconds=1, dropoff_seconds=1)
    return msgspec.structs.replace(site, agv=agv, travel_seconds=((0,) * 5,) * 5)


def get(port, path):
    """The status and text of a page on loopback; status 0 if nothing listens."""
    connection = HTTPConnection(LOOPBACK, port, timeout=30)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()
    except ConnectionError:
        return 0, ""
    finally:
        connection.close()


def samples(port):
    return [sample for family in text_string_to_metric_families(get(port, "/metrics")[1]) for sample in family.samples]


def metric(port, name, **labels):
    return sum(s.value for s in samples(port) if s.name == name and labels.items() <= s.labels.items())


@contextmanager
def running_broker(folder):
    broker = LocalBroker(folder / "broker", processes.free_port())
    broker.start()
    try:
        yield broker
    finally:
        broker.stop()


@pytest.fixture
def broker(tmp_path):
    with running_broker(tmp_path) as running:
        yield running


class Deployment:
    """Services that nothing restarts but the test."""

    def __init__(self, broker, /, **settings):
        self.broker = broker
        usual = {"broker": broker and broker.address, "patience": PATIENCE, "retention_mb": RETENTION_MB}
        self.settings = ServiceSettings(**usual | settings)
        self.outside = self.settings  # for a client beside the services
        self.services = {}

    @classmethod
    def on(cls, broker, settings):
        return cls(broker, **msgspec.structs.asdict(settings))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def add(self, service, *arguments, name=None, prelude=None, start=True):
        """`prelude` is Python that the process runs first."""
        process = ServiceProcess(service, processes.free_port(), self.settings, [str(a) for a in arguments])
        self.services[name or service] = process
        if prelude:
            words = process.command[process.command.index("serve") :]
            process.command = [sys.executable, "-c", f"{prelude}\nfrom wardflow.main import main\nmain()", *words]
        if start:
            process.start()
        return process

    def wait_until_ready(self, *names):
        for name in names or self.services:
            service = self.services[name]
            wait_for(lambda service=service: service.is_ready() or service.process.poll() is not None, name)
            assert service.process.poll() is None, f"{name} exited with {service.process.returncode}"

    def kill(self, name):
        self.services[name].process.kill()
        self.services[name].process.wait()

    def restart(self, name):
        self.kill(name)
        self.services[name].start()

    @contextmanager
    def paused(self, *names):
        for name in names:
            self.services[name].process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            for name in names:
                self.services[name].process.send_signal(signal.SIGCONT)

    def remove(self, name):
        process = self.services.pop(name).process
        processes.stop(process)
        return process.returncode

    def readiness(self, name):
        return get(self.services[name].port, "/readyz")[1]

    def metric(self, service, name, **labels):
        return metric(self.services[service].port, name, **labels)

    def stop(self):
        processes.stop(*(service.process for service in self.services.values()))


@contextmanager
def deployed(broker, settings, services=("ingest", "fixer"), **more):
    """By default just those that answer a request. They may not be ready yet."""
    with Deployment.on(broker, settings) as deployment:
        for service in services:
            deployment.add(service, **more)
        yield deployment


@contextmanager
def running_services(folder, services=INPUTS, **settings):
    with running_broker(folder) as broker:
        deployment = Deployment(broker, **settings)
        try:
            for service in services:
                deployment.add(service)
            deployment.wait_until_ready()
            yield deployment
        finally:
            deployment.stop()


@contextmanager
def running_up(folder, site=None, *arguments):
    """A real `wardflow up`: `url` of the board, `broker` address, `ports` by service, `process`, and `log` file."""
    broker_port, port = processes.free_port(), processes.free_port()
    command = [sys.executable, "-m", "wardflow", "up", "--port", port, "--broker-port", broker_port]
    command += ["--data", folder / "data", *(["--site", site] if site else []), *arguments]
    log = folder / "up.log"
    with log.open("wb") as output:
        process = processes.spawn([str(word) for word in command], output=output)
    try:
        wait_for(lambda: "cart-optimizer  " in log.read_text() or process.poll() is not None, "wardflow up", 300)
        assert process.poll() is None, log.read_text()
        ports = {name: int(at) for name, at in re.findall(r"^  (\S+) +http://[\d.]+:(\d+)", log.read_text(), re.M)}
        address = f"{LOOPBACK}:{broker_port}"
        yield SimpleNamespace(url=f"http://{LOOPBACK}:{port}", broker=address, ports=ports, process=process, log=log)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            raise


class Hospital(ExitStack):
    """Writes plain JSON to the requests topic under one site's key, and keeps all that comes back."""

    def __init__(self, settings, site):
        super().__init__()
        self.site = site
        self.bus = self.enter_context(connect(settings, [Topic.STATUS, Topic.DISPATCHES, Topic.DEAD_LETTERS]))
        self.heard = []

    def write(self, *values):
        """Each is a message, or bytes, or None."""
        encoded = [v if v is None or isinstance(v, bytes) else msgspec.json.encode(v) for v in values]
        self.bus.send([Record(topic=Topic.REQUESTS, key=self.site.encode(), value=value) for value in encoded])

    def configure(self, site, options=QUICK):
        accepted = len(self.seen("site-accepted"))
        self.write(
            SiteConfigured(site=self.site, settings=msgspec.structs.replace(site, id=self.site), options=options)
        )
        self.await_("site-accepted", accepted + 1)

    def request(self, name, origin="A", destination="B", *, opens_in=0, open_for=36_000, cart_type="linen"):
        earliest = dt.datetime.now(dt.UTC).replace(microsecond=0) + dt.timedelta(seconds=opens_in)
        task = {"from": origin, "to": destination, "earliest": earliest, "latest": earliest + dt.timedelta(0, open_for)}
        return {
            "type": "transport-requested",
            "site": self.site,
            "request": name,
            "cart_type": cart_type,
            "tasks": [task],
        }

    def seen(self, kind, **fields):
        """The distinct messages of a type so far. A repeat must equal the first under its id."""
        while records := self.bus.receive(0):
            self.heard += [json.loads(record.value) for record in records if record.key == self.site.encode()]
        by_id = {}
        for message in self.heard:
            assert by_id.setdefault(message["id"], message) == message
        return [message for message in by_id.values() if message["type"] == kind and fields.items() <= message.items()]

    def await_(self, kind, count=1, **fields):
        wait_for(lambda: len(self.seen(kind, **fields)) >= count, f"{count} of {kind} {fields}")
        return self.seen(kind, **fields)
