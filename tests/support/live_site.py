"""A live site in process: the real ingest, fixer and optimizers, on a clock that the test moves."""

import json
from datetime import UTC, datetime

from msgspec.structs import replace

from tests.support.wards import corridor
from wardflow_planner.problem.model import Solution
from wardflow_schemas.codec import decode, encode, unpack
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.internal.plans import CartPlan, Routes, Snapshot, SolveFailed
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.internal.views import View, ViewPublished
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.cart_optimizer import handler as cart_optimizer
from wardflow_services.fixer import Fixer
from wardflow_services.ingest import Ingest
from wardflow_services.messaging.plan_codec import pack_solution, unpack_problem
from wardflow_services.messaging.records import Record
from wardflow_services.route_optimizer import handler as route_optimizer

NOON = int(datetime(2026, 12, 21, 17, tzinfo=UTC).timestamp())  # in Toronto


def plan(problem, *routes):
    """These routes with a cart for each request, and every task at the start of its window."""
    empty = Solution.empty(problem)
    return Solution(routes, empty.starts, empty.cart_sources)


class LiveSite:
    """Times are seconds from `began`. Set `routing` or `carting` to False and that optimizer's work waits."""

    def __init__(self, site=None, *, began=NOON, configure=True, **options):
        self.site, self.options = site or corridor(), Options(**{"iterations": 30} | options)
        self.began, self.now, self.offset = began, 0.0, 0
        self.skew = 0  # of ingest's clock
        self.ingest, self.fixer = Ingest(lambda: self.began + self.now + self.skew), Fixer(self.site.id)
        self.routing = self.carting = True
        self.snapshots, self.routes = [], []
        self.log, self.records, self.adopted, self.rejected = [], [], [], []
        self.strays = []
        self.told = []  # status and dispatches as JSON, in order
        if configure:
            self.configure(self.site)

    def configure(self, site, **fields):
        self.write(encode(SiteConfigured(site=site.id, settings=site, **{"options": self.options} | fields)))

    def instant(self, seconds):
        return datetime.fromtimestamp(self.began + seconds, UTC).isoformat()

    def seconds(self, instant):
        return int(datetime.fromisoformat(instant).timestamp()) - self.began

    def request(self, name, *tasks, cart_type="linen", **fields):
        """Each task is (from, to, earliest, latest)."""
        chain = [
            {"from": origin, "to": destination, "earliest": self.instant(earliest), "latest": self.instant(latest)}
            for origin, destination, earliest, latest in tasks
        ]
        return self.send("transport-requested", request=name, cart_type=cart_type, tasks=chain, **fields)

    def send(self, kind, *, written=None, **fields):
        """Returns the answer, if there is one yet. The record was `written` now, unless that is given."""
        before = len(self.told)
        self.write(json.dumps({"type": kind, "site": self.site.id} | fields).encode(), written=written)
        return next((each for each in self.told[before:] if each["type"].endswith(("accepted", "refused"))), None)

    def write(self, value, topic=Topic.REQUESTS, written=None):
        self.offset += 1
        stamp = int(1000 * (self.began + (self.now if written is None else written)))
        sent = Record(topic=topic, key=self.site.id.encode(), value=value, offset=self.offset, timestamp=stamp)
        for record in self.ingest(sent):
            if record.topic == Topic.SITE_LOG:
                self.apply(decode(record.value, Entry))
        self.solve()

    def apply(self, entry):
        effects = self.fixer.apply(entry)
        self.log.append(entry)
        self.records += effects.records
        self.adopted += effects.adopted
        self.strays += effects.stray_stamps
        self.rejected += effects.rejected
        self.snapshots += [record for record in effects.records if record.topic == Topic.SNAPSHOTS]
        self.told += [json.loads(r.value) for r in effects.records if r.topic in (Topic.STATUS, Topic.DISPATCHES)]

    def solve(self):
        """Solves are said to take no time, so that the freeze horizon does not depend on the machine."""
        if self.routing and self.snapshots:
            newest, self.snapshots = self.snapshots[-1], []
            (answer,) = route_optimizer.handle(newest)
            routes = decode(answer.value, Routes | SolveFailed)
            assert isinstance(routes, Routes), routes
            self.routes.append(replace(answer, value=encode(replace(routes, route_seconds=0.0))))
            self.write(self.routes[-1].value, Topic.ROUTES)
        if self.carting and self.routes:
            newest, self.routes = self.routes[-1], []
            carts = decode(cart_optimizer.handle(newest)[0].value, CartPlan)
            assert carts.failure is None, carts.failure
            self.write(encode(replace(carts, cart_seconds=0.0)), Topic.CART_PLANS)

    def awaited(self):
        snapshot = decode(self.snapshots[-1].value, Snapshot)
        return snapshot, unpack_problem(snapshot.problem)

    def answer(self, snapshot_id, solution):
        """Stand in for both optimizers."""
        packed = solution if isinstance(solution, bytes) else pack_solution(solution)
        made = CartPlan(key=self.site.id, snapshot=snapshot_id, solution=packed, route_seconds=0, cart_seconds=0)
        self.write(encode(made), Topic.CART_PLANS)

    def run_to(self, seconds):
        """Tick whenever the fixer asks for it."""
        self.solve()
        for _ in range(100_000):
            if (due := self.fixer.next_due()) is None or due - self.began > seconds:
                self.now = float(max(self.now, seconds))
                return
            self.tick(max(due - self.began, self.now + 0.001))
        raise AssertionError("the fixer asks for ticks without end")

    def tick(self, seconds):
        self.now = float(seconds)
        self.apply(Entry(at=self.began + self.now, body=Tick()))
        self.solve()

    def restart(self):
        self.fixer = Fixer.restore(self.fixer.checkpoint())

    def said(self, kind, **fields):
        return [each for each in self.told if each["type"] == kind and fields.items() <= each.items()]

    def times(self, order):
        return tuple(self.seconds(order[name]) for name in ("depart", "start", "end"))

    def view(self):
        record = next(record for record in reversed(self.records) if record.topic == Topic.VIEWS)
        return unpack(decode(record.value, ViewPublished).view, View)
