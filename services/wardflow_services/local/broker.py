"""noida-db, a Kafka-compatible development broker, as a child process on loopback."""

import os
import subprocess
import time
from importlib.resources import files
from pathlib import Path

from wardflow_services.kafka.dev_broker_workarounds import is_listening
from wardflow_services.local import processes
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.settings import LOOPBACK

START_SECONDS = 60
RETENTION_MB = 4  # it holds every record in memory, and saves them all at once


class LocalBroker:
    def __init__(self, data: Path, port: int) -> None:
        self.data = data
        self.port = port
        self.address = f"{LOOPBACK}:{port}"
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        # The binary itself: the package's console script would not pass SIGTERM on, and only SIGTERM saves all.
        binary = str(files("noida_db") / ("noida-db.exe" if os.name == "nt" else "noida-db"))
        listener = ["--host", LOOPBACK, "--kafka-port", str(self.port)]
        self.data.mkdir(parents=True, exist_ok=True)
        log = self.data / "broker.log"
        with log.open("wb") as output:
            command = [binary, "start", "--only", "kafka", *listener, "--data-dir", str(self.data)]
            self.process = processes.spawn(command, output=output)
        deadline = time.monotonic() + START_SECONDS
        while not is_listening(self.port):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                said = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise Unreachable(f"the local broker did not start on {self.address}: {said}")
            time.sleep(0.05)

    def stop(self) -> None:
        if self.process:
            processes.stop(self.process, patience=START_SECONDS)
