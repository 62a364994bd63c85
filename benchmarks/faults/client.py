"""A hospital on plain librdkafka. It sends requests at a steady rate, and notes when it reads what about each."""

import datetime as dt
import json
import random
import threading
import time
from collections import Counter, defaultdict

from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition

# By its defaults librdkafka itself waits up to a minute for a silent broker. docs/cluster.md advises these.
FAILOVER = {"socket.timeout.ms": 2000, "topic.metadata.refresh.interval.ms": 1000, "log_level": 0}
STAGES = ("request-accepted", "task-dispatched", "request-delivered")
TROUBLE = ("request-refused", "site-refused", "dead-letter", "planning-failed", "dispatch-withdrawn")


class PlainClient:
    def __init__(self, settings, sites, ways, seed):
        """`ways` holds the cart type, origin and destination of each request that may be sent."""
        self._requests, self._sites, self._ways = settings.prefixed("requests"), sites, ways
        self._random = random.Random(seed)
        common = FAILOVER | {"bootstrap.servers": settings.broker}
        self._producer = Producer(common | {"enable.idempotence": True, "partitioner": "murmur2_random"})
        self._consumer = Consumer(common | {"group.id": "unused", "enable.auto.commit": False})
        self._consumer.assign(
            [
                TopicPartition(settings.prefixed(topic), number, OFFSET_BEGINNING)
                for topic in ("status", "dispatches", "dead-letters")
                for number in range(settings.partitions)
            ]
        )
        self.sent, self.acknowledged = {}, set()
        self.read = defaultdict(dict)  # by type and then by request, or by site: when the first such message was read
        self.repeats = 0
        self._by_id, self._conflicts = {}, set()
        self._sending, self._reading = threading.Event(), threading.Event()
        self._threads = []

    def __enter__(self):
        self._run(self._reading, self._keep_reading)
        return self

    def __exit__(self, *_):
        self._sending.clear()
        self._reading.clear()
        for thread in self._threads:
            thread.join()
        self._consumer.close()

    def _run(self, switch, job, *arguments):
        switch.set()
        self._threads.append(threading.Thread(target=job, args=arguments, daemon=True))
        self._threads[-1].start()

    def write(self, site, value, on_delivery=None):
        self._producer.produce(self._requests, value, site, on_delivery=on_delivery)

    def start_sending(self, rate, window_seconds):
        self._run(self._sending, self._keep_sending, rate, window_seconds)

    def stop_sending(self):
        self._sending.clear()
        self._threads[-1].join()
        self._producer.flush(120)

    def _keep_sending(self, rate, window_seconds):
        began = time.monotonic()
        while self._sending.is_set():
            if (wait := began + len(self.sent) / rate - time.monotonic()) > 0:
                self._producer.poll(min(wait, 0.1))
                continue
            name, site = f"R{len(self.sent)}", self._sites[len(self.sent) % len(self._sites)]
            cart_type, origin, destination = self._random.choice(self._ways)
            now = dt.datetime.now(dt.UTC).replace(microsecond=0)
            window = {"earliest": now.isoformat(), "latest": (now + dt.timedelta(0, window_seconds)).isoformat()}
            request = {"type": "transport-requested", "site": site, "request": name, "cart_type": cart_type}
            request["tasks"] = [{"from": origin, "to": destination} | window]
            self.sent[name] = time.monotonic()
            self.write(site, json.dumps(request), lambda error, _, name=name: error or self.acknowledged.add(name))

    def _keep_reading(self):
        while self._reading.is_set():
            record = self._consumer.poll(0.1)
            if record is None or record.error():
                continue
            message = json.loads(record.value())
            key = record.topic(), record.key(), message["id"]
            self.repeats += key in self._by_id
            if self._by_id.setdefault(key, message) != message:
                self._conflicts.add(key)
            self.read[message["type"]].setdefault(message.get("request") or message.get("site"), time.monotonic())

    def has_read(self, kind, sent_before):
        return all(name in self.read[kind] for name, at in list(self.sent.items()) if at < sent_before)

    def waits(self, kind):
        """When each request's first message of this type was read, and how long after it was sent."""
        return sorted((at, at - self.sent[name]) for name, at in list(self.read[kind].items()))

    def wrongs(self, stages=STAGES):
        """Each count should be 0. A message that is repeated under its id, with its content, is no wrong."""
        said = Counter((message["type"], message.get("request")) for message in list(self._by_id.values()))
        return {
            "lost": sum(not all(said[stage, name] for stage in stages) for name in self.acknowledged),
            "answered, dispatched or delivered twice": sum(
                any(said[stage, name] > 1 for stage in STAGES) for name in self.sent
            ),
            "ids with two contents": len(self._conflicts),
            "refusals, dead letters and withdrawals": sum(said[key] for key in said if key[0] in TROUBLE),
        }
