"""Apache Kafka as processes on loopback: one node, or three brokers and a controller with logins and ACLs."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import click
import trustme
from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient
from cryptography.hazmat.primitives import serialization as pem
from filelock import FileLock
from platformdirs import user_cache_path

from tests.support.waiting import wait_for
from wardflow_services.kafka.dev_broker_workarounds import is_listening
from wardflow_services.local import processes
from wardflow_services.settings import LOOPBACK, ServiceSettings

POM = Path(__file__).with_name("kafka-pom.xml")
CACHE = user_cache_path("wardflow-tests") / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
CLASSES = CACHE / "classes.jsa"
CLUSTER_ID = "d2FyZGZsb3ctdGVzdHMtMQ"
CONTROLLER = 9
LEAST_JAVA = 17
START_SECONDS = 300
THRIFTY_JVM = ["-Xms64m", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
TIMES_IN_LOG = [f"-Dorg.slf4j.simpleLogger.{each}" for each in ("showDateTime=true", "dateTimeFormat=HH:mm:ss.SSS")]
# Timeouts, limits and retention stay at Kafka's defaults, since the tests are about those.
SMALL = {
    "num.network.threads": 1,
    "num.io.threads": 2,
    "background.threads": 2,
    "group.coordinator.threads": 1,
    "log.cleaner.dedupe.buffer.size": 2_000_000,
    "log.index.size.max.bytes": 100_000,
    "offsets.topic.num.partitions": 6,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
}


def _lacking_tools():
    lacks = [f"{tool} is not on the path" for tool in ("java", "mvn") if not shutil.which(tool)]
    if shutil.which("java"):
        said = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
        if not (version := re.search(r'version "(\d+)', said)) or int(version[1]) < LEAST_JAVA:
            lacks.append(f"`java -version` says {said.splitlines()[:1]}")
    return lacks


def install():
    """Get the pinned jars once, and an archive of their classes, which makes each start much cheaper."""
    if lacks := _lacking_tools():
        raise click.ClickException(
            f"Apache Kafka needs Java {LEAST_JAVA} or later and Maven: {'; '.join(lacks)}. "
            "On Debian: apt-get install default-jre-headless maven. On macOS: brew install maven."
        )
    CACHE.mkdir(parents=True, exist_ok=True)
    with FileLock(CACHE / "lock"):
        if not (CACHE / "complete").exists():
            goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
            subprocess.run(["mvn", "-B", "-q", "-f", POM, goal, f"-DoutputDirectory={CACHE / 'jars'}"], check=True)
            with tempfile.TemporaryDirectory() as folder:
                kafka = ApacheKafka(Path(folder))
                kafka.nodes[0].class_sharing = f"-XX:ArchiveClassesAtExit={CLASSES}"
                try:
                    kafka.start()
                finally:
                    kafka.stop()
            (CACHE / "complete").touch()


def java(*arguments):
    jars = os.pathsep.join(sorted(map(str, (CACHE / "jars").iterdir())))
    return ["java", *THRIFTY_JVM, *TIMES_IN_LOG, "-cp", jars, *map(str, arguments)]


class KafkaNode:
    """One JVM. Its folder holds its settings, data, log and process id."""

    def __init__(self, folder, number, port, properties, kept):
        self.folder, self.number, self.port, self._kept = folder, number, port, kept
        self.class_sharing = f"-XX:SharedArchiveFile={CLASSES}"
        self._is_controller = "controller" in properties["process.roles"]
        self._process = None
        folder.mkdir(parents=True, exist_ok=True)
        properties = properties | {"node.id": number, "log.dirs": folder / "data"}
        (folder / "properties").write_text("".join(f"{name}={value}\n" for name, value in properties.items()))

    def _format(self):
        if self._is_controller:
            tool = ["kafka.tools.StorageTool", "format", "-t", CLUSTER_ID, "-c", self.folder / "properties"]
            subprocess.run(java(*tool), check=True, capture_output=True)
        else:  # all that the tool writes for a broker, without one more JVM
            (self.folder / "data").mkdir()
            meta = f"version=1\ncluster.id={CLUSTER_ID}\nnode.id={self.number}\n"
            (self.folder / "data/meta.properties").write_text(meta)

    @property
    def running(self):
        return self._process.poll() is None if self._process else is_listening(self.port)

    def launch(self):
        if self.running:
            return
        if not (self.folder / "data").exists():
            self._format()
        command = java(self.class_sharing, "kafka.Kafka", self.folder / "properties")
        with (self.folder / "log").open("ab") as log:
            if self._kept:
                self._process = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)
            else:
                self._process = processes.spawn(command, output=log)
        (self.folder / "pid").write_text(str(self._process.pid))

    def send_signal(self, number):
        if self.running:
            os.kill(int((self.folder / "pid").read_text()), number)

    def end(self, how=signal.SIGKILL):
        self.send_signal(how)
        wait_for(lambda: not self.running, f"node {self.number} to end")

    @contextmanager
    def frozen(self):
        """It falls silent, and its sockets stay open."""
        self.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.send_signal(signal.SIGCONT)


class ApacheKafka:
    """At `address` anybody may do anything. Three brokers also have `secure_address`: SCRAM over TLS, and ACLs.

    Their controller is a process of its own, so that any broker can be stopped.
    """

    def __init__(self, folder, brokers=1, *, kept=False):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "ports").exists():
            (folder / "ports").write_text(json.dumps(_free_ports(1 + 2 * brokers)))
            _issue_certificates(folder)
        quorum_port, *ports = json.loads((folder / "ports").read_text())
        self.ports, self.secure_ports = ports[:brokers], ports[brokers:]
        self.address, self.secure_address = _addresses(self.ports), _addresses(self.secure_ports)
        self.port, self.authority = self.ports[0], folder / "authority.pem"
        describe = self._one_node if brokers == 1 else self._several_nodes
        self.nodes = [
            KafkaNode(folder / f"node-{number}", number, port, properties, kept)
            for number, port, properties in describe(quorum_port)
        ]
        self.brokers = {node.number: node for node in self.nodes[-brokers:]}

    def _common(self, voter, quorum_port):
        copies = len(self.ports)
        return SMALL | {
            "controller.quorum.voters": f"{voter}@{LOOPBACK}:{quorum_port}",
            "controller.listener.names": "QUORUM",
            "inter.broker.listener.name": "OPEN",
            "listener.security.protocol.map": "QUORUM:PLAINTEXT,OPEN:PLAINTEXT,SECURE:SASL_SSL",
            "offsets.topic.replication.factor": copies,
            "transaction.state.log.replication.factor": copies,
            "transaction.state.log.min.isr": min(2, copies),
        }

    def _one_node(self, quorum_port):
        listeners = f"OPEN://{self.address},QUORUM://{LOOPBACK}:{quorum_port}"
        own = {"process.roles": "broker,controller", "listeners": listeners}
        yield 1, self.port, own | self._common(1, quorum_port)

    def _several_nodes(self, quorum_port):
        common = self._common(CONTROLLER, quorum_port) | {
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS",
        }
        own = {"process.roles": "controller", "listeners": f"QUORUM://{LOOPBACK}:{quorum_port}"}
        yield CONTROLLER, quorum_port, own | common
        login = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        for number, (port, secure_port) in enumerate(zip(self.ports, self.secure_ports, strict=True), 1):
            own = {
                "process.roles": "broker",
                "listeners": f"OPEN://{LOOPBACK}:{port},SECURE://{LOOPBACK}:{secure_port}",
                "sasl.enabled.mechanisms": "SCRAM-SHA-512",
                "listener.name.secure.scram-sha-512.sasl.jaas.config": login,
                "ssl.keystore.type": "PEM",
                "ssl.keystore.location": self.folder / "broker.pem",
            }
            yield number, port, own | common

    def admin(self):
        """A librdkafka client that may do anything."""
        return AdminClient({"bootstrap.servers": self.address, "log_level": 0})

    def start(self):
        """Start the nodes that are not running, and wait until every broker serves."""
        for node in self.nodes:
            node.launch()
        wait_for(self.is_whole, "Apache Kafka to start", START_SECONDS)

    def is_whole(self):
        """Whether every broker serves, and every replica is in sync."""
        for node in self.nodes:
            assert node.running, f"node {node.number} has ended:\n{(node.folder / 'log').read_text()[-3000:]}"
        if not all(map(is_listening, self.ports)):
            return False
        with suppress(KafkaException):
            known = self.admin().list_topics(timeout=2)
            partitions = [partition for topic in known.topics.values() for partition in topic.partitions.values()]
            in_sync = all(each.leader > 0 and len(each.isrs) == len(each.replicas) for each in partitions)
            return in_sync and known.brokers.keys() == self.brokers.keys()
        return False

    def stop(self):
        for node in reversed(self.nodes):
            node.end(signal.SIGTERM)

    def kill(self):
        for node in self.nodes:
            node.end()

    def settings(self, **more):
        """Settings with a topic prefix of their own, so that tests can share a cluster."""
        usual = {"broker": self.address, "topic_prefix": f"t{uuid.uuid4().hex[:8]}", "partitions": 1, "patience": 120}
        return ServiceSettings(**usual | more)


@contextmanager
def running_kafka(folder, brokers=1):
    """With the variable KEEP_KAFKA set to a folder, the cluster lives there, and stays up for the next run."""
    install()
    keep = os.environ.get("KEEP_KAFKA")
    kafka = ApacheKafka(Path(keep) / str(brokers) if keep else folder, brokers, kept=bool(keep))
    try:
        kafka.start()
        yield kafka
    finally:
        if not keep:
            kafka.kill()


def _free_ports(count):
    ports = set()
    while len(ports) < count:
        ports.add(processes.free_port())
    return list(ports)


def _addresses(ports):
    return ",".join(f"{LOOPBACK}:{port}" for port in ports)


def _issue_certificates(folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "authority.pem")
    issued = authority.issue_cert(LOOPBACK)
    key = pem.load_pem_private_key(issued.private_key_pem.bytes(), None)
    in_pkcs8 = key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())  # as Java reads it
    (folder / "broker.pem").write_bytes(in_pkcs8 + issued.cert_chain_pems[0].bytes())


@click.command()
@click.argument("action", type=click.Choice(["install", "stop"]))
def main(action):
    """Get Apache Kafka, or stop the clusters that KEEP_KAFKA has kept."""
    if action == "install":
        install()
    else:
        for kept in Path(os.environ["KEEP_KAFKA"]).iterdir():
            ApacheKafka(kept, int(kept.name), kept=True).kill()


if __name__ == "__main__":
    main()
