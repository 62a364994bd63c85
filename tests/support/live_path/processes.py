"""The services as processes that can die or freeze at every step of their commit order.

A process is the product's `CommitOrder` and host, as a coroutine. It is suspended wherever it talks to the broker.
"""

import types
from collections import defaultdict, deque
from contextlib import suppress

from tests.support.live_path.world import PARTITIONS, partition_number
from wardflow_schemas.topics import Topic
from wardflow_services.cart_optimizer import handler as cart_optimizer
from wardflow_services.hosting.commit_order import CommitOrder
from wardflow_services.hosting.fixer_host import TICK_GAP_SECONDS, FixerHost
from wardflow_services.hosting.host import StatelessHost
from wardflow_services.ingest import Ingest
from wardflow_services.kafka.cluster import Partition
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.route_optimizer import handler as route_optimizer

IDLE = "idle"


class Killed(BaseException):
    pass


@types.coroutine
def step(name):
    yield name


class MemoryCluster:
    """As much of `Cluster` as the hosts use."""

    def __init__(self, world, clock):
        self._world, self._clock = world, clock

    def partitions(self, *topics):
        return [Partition(topic, number) for topic in topics for number in range(PARTITIONS)]

    async def send(self, records, *, partition=None):
        """Each partition takes its records in order, but the partitions take turns by chance."""
        if not records:
            return []
        world, queues, offsets = self._world, defaultdict(deque), []
        for record in records:
            queues[record.topic, partition_number(record) if partition is None else partition].append(record)
        what = {Topic.CHECKPOINTS: "a checkpoint", Topic.SITE_LOG: "a tick"}.get(records[0].topic)
        what = "its results" if partition is None else what
        await step(f"before writing {what}")
        while queues:
            turn = world.draw.choice(list(queues))
            record = queues[turn].popleft()
            for _ in range(1 + world.strikes("a record is written twice", 0.02)):
                offsets.append(world.append(record, self._clock.true_time(), turn[1]))
            if not queues[turn]:
                del queues[turn]
            await step(f"{'amid' if queues else 'after'} writing {what}")
        return offsets

    async def beginnings(self, partitions):
        return dict.fromkeys(partitions, 0)

    async def ends(self, partitions):
        return {partition: len(self._world.logs[partition]) for partition in partitions}

    confirmed_ends = ends

    async def committed(self, service, partitions):
        await step("while taking over")
        return {partition: self._world.committed.get((service, partition), 0) for partition in partitions}

    async def read(self, partition, start, end):
        for at in range(start, end, 20):
            await step("while reading")
            yield self._world.logs[partition][at : min(at + 20, end)]


class HostClock:
    """Stands in for `time`. It is a little off, now and then by an hour, and work seems to take time by chance."""

    def __init__(self, world):
        self._world, self._skew, self._worked, self._strayed = world, world.draw.uniform(-3, 3), 0.0, 0.0

    def true_time(self):
        return self._world.now + self._skew

    def time(self):
        world = self._world
        if world.now > self._strayed + 60 and world.strikes("a stamp is an hour off", 0.005):
            self._strayed = world.now
            return self.true_time() + world.draw.choice([3600, 3600, -3600])
        return self.true_time()

    def monotonic(self):
        return self._world.now + self._world.draw.choice([0, 0, 0, TICK_GAP_SECONDS + 0.01])

    def perf_counter(self):
        self._worked += self._world.draw.choice([0.001, 0.01, 0.3])
        return self._worked


class Optimizing(StatelessHost):
    """The product's host solves in a thread, which no seed could replay."""

    newest_only = True


class Service:
    """Keeps one process of a service running, as a supervisor and a consumer group do."""

    def __init__(self, world, name, running, crashes):
        self.world, self.name, self.running, self.crashes = world, name, running, crashes
        self.process = Process(self)
        for topic in INPUTS[name]:
            world.readers[topic].append(lambda _: self.process and self.process.wake(0.01))

    def replace(self):
        self.process = None
        self.world.after(self.world.draw.choice([0.5, 2, 8, 8, 40, 300]), self._start)

    def _start(self):
        self.process = Process(self)


class Process:
    def __init__(self, service):
        self._service, self._world, self.clock = service, service.world, HostClock(service.world)
        cluster = MemoryCluster(self._world, self.clock)
        if service.name == "fixer":
            self._host = FixerHost(cluster)
        elif service.name == "ingest":
            self._host = StatelessHost(cluster, "ingest", Ingest(self.clock.time))
        else:
            optimizer = route_optimizer if service.name == "route-optimizer" else cart_optimizer
            self._host = Optimizing(cluster, service.name, optimizer.handle)
        self._order, self._partitions = CommitOrder(self._host), cluster.partitions(*self._host.topics)
        self._stalled = {}  # until when each partition delivers nothing
        self._work, self._idle, self._alarm = self._serve(), False, None
        self._world.after(0, self._run)

    async def _serve(self):
        """The loop of `Worker`."""
        world, order = self._world, self._order
        await order.take_over(self._partitions)
        while self._service.process is self or world.draw.random() < 0.5:  # until it learns that it was replaced
            for partition in self._partitions:
                await order.advance(partition, self._delivery(partition))
                if order.is_current(partition):
                    await self._host.tick(partition)
            await step(IDLE)

    def _delivery(self, partition):
        world, log, position = self._world, self._world.logs[partition], self._order.positions[partition]
        if position == len(log) or world.now < self._stalled.get(partition, 0):
            return []
        if world.strikes("one partition falls behind", 0.03):
            self._stalled[partition] = world.now + world.draw.choice([1, 5, 25])
            return []
        if world.strikes("records are delivered again", 0.05):
            return log[max(position - 3, 0) :]
        return log[position + (len(log) > position + 1 and world.strikes("a record is not delivered", 0.05)) :]

    def wake(self, seconds):
        if self._idle and (self._alarm is None or self._world.now + seconds < self._alarm):
            self._alarm = self._world.now + seconds
            self._world.after(seconds, self._ring, self._alarm)

    def _ring(self, alarm):
        if alarm == self._alarm:
            self._idle, self._alarm = False, None
            self._run()

    def _run(self):
        world, service = self._world, self._service
        service.running.clock = self.clock
        while True:
            try:
                at = self._work.send(None)
            except StopIteration:
                return
            if at is None:
                continue
            if world.draw.random() < 0.3 and not self._commit():  # the product commits in a task of its own
                return
            if at == IDLE:
                break
            if self._dies(at):
                return
            if service.process is self and world.strikes(f"{service.name}: freezes", service.crashes / 4):
                service.replace()
                world.after(world.draw.choice([3, 20, 60]), self._run)
                return
            if world.strikes("the broker is slow", 0.005):
                world.after(world.draw.choice([0.5, 3, 12]), self._run)
                return
        self._idle = True
        if (seconds := self._until_needed()) is not None:
            self.wake(seconds)

    def _commit(self):
        """Returns whether the process has lived through it."""

        async def write(offsets):
            await step("before committing")
            if taken := self._service.process is self:
                self._world.committed |= {(self._service.name, partition): at for partition, at in offsets.items()}
            await step("after committing")
            return taken

        commit = self._order.commit(write)
        return not any(self._dies(at) for at in commit.__await__())

    def _dies(self, at):
        service = self._service
        if service.process is not self or not self._world.strikes(f"{service.name}: dies {at}", service.crashes):
            return False
        with suppress(Killed):
            self._work.throw(Killed)
        service.replace()
        return True

    def _until_needed(self):
        """The product polls ten times a second, which would make a seed slow."""
        now, positions = self._world.now, self._order.positions
        waits = [self._stalled.get(each, 0) - now for each, at in positions.items() if at < len(self._world.logs[each])]
        for assigned in getattr(self._host, "_assigned", {}).values():
            dues = [due for due in assigned.due.values() if due is not None]
            if assigned.state.fixers.keys() - assigned.due.keys():
                dues.append(0)
            waits += [max(due - self.clock.true_time(), 1 if waits else TICK_GAP_SECONDS) for due in dues]
        return max(min(waits), 0) + 0.01 if waits else None
