"""One site's wards, fleet and desk. They know only the public messages, and none of them is reliable."""

import json
from datetime import UTC, datetime
from itertools import count

from tests.support.live_path.world import PARTITIONS, partition_number
from tests.support.wards import random_request
from wardflow_schemas.codec import encode
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import Record


def instant(time):
    return datetime.fromtimestamp(int(time), UTC).isoformat()


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


class Hospital:
    def __init__(self, world, site, options):
        self._world, self._draw, self.site = world, world.draw, site
        self._skew, self._ids, self._heard = world.draw.uniform(-4, 4), count(), set()
        self._orders = {}  # that the fleet means to carry out, by task or move
        self.sent, self.out, self.closed = [], set(), False
        self._write(encode(SiteConfigured(site=site.id, settings=site, options=options)))
        world.readers[Topic.DISPATCHES].append(self._hear)
        world.readers[Topic.STATUS].append(self._hear)

    def _write(self, value):
        world, record = self._world, Record(topic=Topic.REQUESTS, key=self.site.id.encode(), value=value)
        astray = world.strikes("a client hashes the key to another partition", 0.15)
        skew = (
            self._draw.choice([3600, -3600]) if world.strikes("a writer's clock is an hour off", 0.02) else self._skew
        )
        world.append(record, world.now + skew, (partition_number(record) + astray) % PARTITIONS)

    def send(self, kind, **fields):
        if self.closed:
            return
        message = {"type": kind, "site": self.site.id, **fields}
        if kind != "transport-requested" and self._draw.random() < 0.5:
            message["id"] = f"report-{next(self._ids)}"
        self._say(message, 0 if not self._world.strikes("a message is held up", 0.1) else self._draw.uniform(1, 90))
        if self._world.strikes("a message is sent twice", 0.1):
            self._say(message, self._draw.choice([0, 5, 120]))

    def _say(self, message, delay):
        self.sent.append(message)
        self._world.after(delay, self._write, json.dumps(message).encode())

    def order(self, name):
        """A ward asks for a transport, and may think again."""
        draw, world = self._draw, self._world
        request = random_request(draw, self.site, name, int(world.now) + draw.choice([30, 200, 400]))
        tasks = [
            {"from": t.origin, "to": t.destination, "earliest": instant(t.earliest), "latest": instant(t.latest)}
            for t in request.tasks
        ]
        fields = {"cart_type": request.cart_type, "priority": request.priority, "tasks": tasks}
        self.send("transport-requested", request=name, **fields)
        if draw.random() < 0.2:
            world.after(draw.choice([0, 0, 100, 300]), lambda: self.send("transport-cancelled", request=name))

    def bring_back(self):
        for kind, name in sorted(self.out):
            self.send("agv-back-in-service" if kind == "agv" else "cart-returned", **{kind: name})

    def _hear(self, record):
        if record.key != self.site.id.encode() or (message := json.loads(record.value))["id"] in self._heard:
            return
        self._heard.add(message["id"])
        match message["type"]:
            case "task-dispatched" | "dispatch-corrected" | "agv-sent":
                self._orders[subject_of(message)] = message
                self._carry_out(message)
            case "dispatch-withdrawn" | "move-withdrawn":
                if not self._world.strikes("an AGV does not heed a withdrawal", 0.2):
                    self._orders.pop(subject_of(message), None)
            case "agv-overdue" if self._world.strikes("the desk takes an overdue AGV out", 0.2):
                self._world.after(self._draw.uniform(5, 90), self._take_out, "agv", message["agv"])
            case "report-accepted" if message["report"] in ("agv-out-of-service", "cart-withdrawn"):
                self.out.add(("agv", message["agv"]) if message["agv"] else ("cart", message["cart"]))
                self._world.after(self._draw.choice([20, 200, 600]), self.bring_back)
            case "report-accepted" if message["report"] in ("agv-back-in-service", "cart-returned"):
                self.out.discard(("agv", message["agv"]) if message["agv"] else ("cart", message["cart"]))

    def _take_out(self, kind, name):
        if kind == "agv":
            self.send("agv-out-of-service", agv=name, keeps_cart=self._draw.random() < 0.3)
        else:
            self.send("cart-withdrawn", cart=name)

    def _carry_out(self, order):
        world, draw = self._world, self._draw
        late = draw.choice([3, 25, 100]) if world.strikes("an AGV is late", 0.3) else 0
        start = max(seconds(order["start"]) - world.now, 0) + late
        end = start + seconds(order["end"]) - seconds(order["start"])
        midway, kind = draw.uniform(0, end), "move" if "move" in order else "task"
        if world.strikes("an AGV fails its task", 0.06):
            where = {"place": draw.choice(self.site.places)} if draw.random() < 0.5 else {}
            world.after(midway, self._report, order, f"{kind}-failed", where)
        elif world.strikes("an AGV breaks down", 0.04):
            world.after(midway, self._take_out, "agv", order["agv"])
        elif order["cart"] and world.strikes("a cart is withdrawn", 0.03):
            world.after(midway, self._take_out, "cart", order["cart"])
        elif kind == "task" and world.strikes("a task is delayed", 0.06):
            world.after(midway, self._report, order, "task-delayed", {"seconds": 120})
        if world.strikes("an AGV falls silent", 0.08):
            start, end = draw.choice([start, None]), end + draw.choice([200, 900])
        elif world.strikes("an end is reported before its start", 0.05):
            start = end + 2
        if self.site.completion == "fleet" or draw.random() < 0.3:
            if start is not None:
                world.after(start, self._report, order, f"{kind}-started", {})
            world.after(end, self._report, order, f"{kind}-ended", {})

    def _report(self, order, kind, fields):
        if self._orders.get(subject_of(order)) is order:
            self.send(kind, **{name: order[name] for name in ("request", "task", "move") if name in order}, **fields)


def subject_of(message):
    return message.get("move") or (message["request"], message["task"])
