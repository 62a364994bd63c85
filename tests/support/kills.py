"""A replay's bus that kills services, and restarts the broker, at seeded moments."""

import random
import time
from collections import Counter, defaultdict

from wardflow_schemas.codec import decode
from wardflow_schemas.internal.replays import ReplayStarted, ReplayStep
from wardflow_services.messaging.service_names import INPUTS


class Saboteur:
    """Each blow falls after a random step is sent, at a random moment of the `step_seconds` that a step takes."""

    def __init__(self, bus, deployment, *, steps, step_seconds, kills, seed):
        self._bus, self._deployment, self._step_seconds = bus, deployment, step_seconds
        self._random = random.Random(seed)
        victims = [list(INPUTS)[turn % len(INPUTS)] for turn in range(kills)]
        victims.insert(self._random.randrange(kills + 1), "broker")
        self._victims = defaultdict(list)  # a step may take several blows
        for step, victim in zip(
            sorted(self._random.choices(range(1, steps + 1), k=len(victims))), victims, strict=True
        ):
            self._victims[step].append(victim)
        self.blows = Counter()

    def send(self, records):
        self._bus.send(records)
        message = decode(records[0].value, ReplayStarted | ReplayStep)
        for victim in self._victims.pop(getattr(message, "step", 0), ()):
            time.sleep(self._random.uniform(0, self._step_seconds))
            if victim == "broker":
                self._deployment.broker.stop()
                self._deployment.broker.start()
            else:
                self._deployment.restart(victim)
            self.blows[victim] += 1

    def receive(self, timeout):
        return self._bus.receive(timeout)
