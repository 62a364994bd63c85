"""Each kind of fault as a round: it strikes, mends what it struck, and returns the number of faults.

A round against the services strikes one process of each of the four, within a second.
"""

import signal
import time
from contextlib import ExitStack
from itertools import count

from wardflow_services.messaging.service_names import INPUTS

SERVICE_FREEZE_SECONDS = (1, 9)  # either side of the session timeout
BROKER_FREEZE_SECONDS = (3, 14)  # either side of the 9 s after which Kafka moves its partitions


class Blows:
    def __init__(self, kafka, deployment, random):
        self._kafka, self._deployment, self._random = kafka, deployment, random
        self._numbers = count(1)

    def add(self, service):
        self._deployment.add(service, name=f"{service} {next(self._numbers)}")

    def _victims(self):
        for service in self._random.sample(list(INPUTS), len(INPUTS)):
            time.sleep(self._random.uniform(0, 0.25))
            running = [name for name, process in self._deployment.services.items() if process.service == service]
            yield service, self._random.choice(running)

    def _broker(self):
        return self._random.choice(list(self._kafka.brokers.values()))

    def restart_services(self):
        for _, name in self._victims():
            self._deployment.restart(name)
        return len(INPUTS)

    def replace_services(self):
        for service, name in self._victims():
            self._deployment.kill(name)
            self._deployment.remove(name)
            self.add(service)
        return len(INPUTS)

    def freeze_services(self):
        with ExitStack() as frozen:
            for _, name in self._victims():
                frozen.enter_context(self._deployment.paused(name))
            time.sleep(self._random.uniform(*SERVICE_FREEZE_SECONDS))
        return len(INPUTS)

    def join_services(self):
        for service, _ in self._victims():
            self.add(service)
        return len(INPUTS)

    def stop_services(self):
        names = []
        for _, name in self._victims():
            self._deployment.services[name].process.terminate()
            names.append(name)
        for name in names:
            assert self._deployment.remove(name) == 0, f"{name} did not stop in order"
        return len(INPUTS)

    def restart_broker(self, how=signal.SIGKILL):
        (broker := self._broker()).end(how)
        broker.launch()
        return 1

    def stop_broker(self):
        return self.restart_broker(signal.SIGTERM)

    def freeze_broker(self, broker=None, seconds=None):
        with (broker or self._broker()).frozen():
            time.sleep(seconds or self._random.uniform(*BROKER_FREEZE_SECONDS))
        return 1

    def freeze_broker_and_restart_services(self):
        with self._broker().frozen():
            faults = self.restart_services()
            time.sleep(self._random.uniform(*BROKER_FREEZE_SECONDS))
        return faults + 1

    def rounds(self):
        """Without end, each with its kind. The quick kinds come more often."""
        restart = [("a process is killed and restarted", self.restart_services)]
        in_and_out = [("a process joins", self.join_services), ("a process leaves", self.stop_services)]
        others = {
            "a process is killed, and replaced on another port": self.replace_services,
            "a process is frozen for 1 to 9 s": self.freeze_services,
            "a broker is killed and restarted": self.restart_broker,
            "a broker leaves and joins again": self.stop_broker,
            "a broker is frozen for 3 to 14 s": self.freeze_broker,
            "a broker is frozen while processes are killed and restarted": self.freeze_broker_and_restart_services,
        }
        turns = [restart] * 3 + [in_and_out] * 2 + [[each] for each in others.items()]
        while True:
            for turn in self._random.sample(turns, len(turns)):
                yield from turn
