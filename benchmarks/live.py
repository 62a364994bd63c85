"""Live mode on the development broker: the wait for a plan, a burst, and a restart after a long history.

python -m benchmarks.live DATA
"""

import datetime as dt
import re
import tempfile
import time
from itertools import chain, groupby
from pathlib import Path
from zoneinfo import ZoneInfo

import click
import numpy as np

from tests.support.broker import running_services, wait_for
from wardflow.client.messages import day_from, day_on
from wardflow.files import read_day, read_site
from wardflow.files.values.times import day_start
from wardflow_schemas.codec import decode, pack
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.internal.plans import CartPlan
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.options import Options
from wardflow_schemas.status import RequestAccepted, RequestDelivered, RequestPlanned, RequestRefused, Status
from wardflow_schemas.topics import Topic
from wardflow_services import cart_optimizer, route_optimizer
from wardflow_services.fixer import Fixer, live
from wardflow_services.fixer.dispatch.departures import GRACE_SECONDS
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.messaging.records import record_of

HISTORY_ITERATIONS = 100  # the quality of the plans does not bear on the fixer's size
# The long history runs thousands of times faster than the clock, so the board's views of it are thinned out.
# The fixer's own timer is off: it would check those stamps against the real clock, and rightly distrust them.
HISTORY_VIEW_SECONDS = 3_600
ON_FAST_TIME = f"""
from wardflow_services.fixer import live
from wardflow_services.hosting.fixer_host import FixerHost
live.VIEW_SECONDS = live.PROGRESS_VIEW_SECONDS = {HISTORY_VIEW_SECONDS}
FixerHost.tick = FixerHost._save_if_due
"""


def await_status(kind, bus, owed):
    deadline = time.monotonic() + 300
    while owed:
        assert time.monotonic() < deadline, f"{len(owed)} requests had no {kind.__name__}"
        for notice in (decode(record.value, Status) for record in bus.receive(1)):
            assert not isinstance(notice, RequestRefused), notice
            if isinstance(notice, kind):
                owed.discard(notice.request)


def seconds_to_plan(bus, outbox):
    """As the sender sees it: from writing the requests to reading the last `request-planned`."""
    messages, began = [outgoing.message for outgoing in outbox], time.monotonic()
    bus.send([record_of(Topic.REQUESTS, message.site, message) for message in messages])
    await_status(RequestPlanned, bus, {message.request for message in messages})
    return time.monotonic() - began


def measure_planning(folder, site, days, options, burst):
    """The day starts now. Its events come one after another, so each is planned with the whole day still open."""
    with running_services(folder, log_level="error") as services, connect(services.settings, [Topic.STATUS]) as bus:
        bus.send([record_of(Topic.REQUESTS, site.id, SiteConfigured(site=site.id, settings=site, options=options))])
        now = dt.datetime.now(dt.UTC)
        events = groupby(day_from(now, site, days[0]), lambda outgoing: outgoing.release)
        first, *waits = [seconds_to_plan(bus, event) for _, event in events]
        extra = day_from(now + dt.timedelta(hours=1), site, days[1][:burst])
        burst_seconds = seconds_to_plan(bus, extra)
        yield "first plan, of the requests known in advance", f"{first:.2f} s"
        yield f"request to adopted plan, {len(waits)} events: median", f"{np.median(waits):.2f} s"
        yield "p95", f"{np.percentile(waits, 95):.2f} s"
        yield "longest", f"{max(waits):.2f} s"
        yield f"{len(extra)} more requests at once, all answered and planned", f"{burst_seconds:.1f} s"
        yield "peak memory of the broker", f"{peak_megabytes(services.broker.process.pid):.0f} MB"


class SiteLogWriter:
    """Writes the site log that many days would leave, as fast as the real fixer folds it.

    A twin of the fixer in this process says when a tick is due and what is to be solved.
    """

    def __init__(self, services, bus, site):
        self._services, self._bus, self._site = services, bus, site
        self._twin = Fixer(site.id)
        self._unsent, self._snapshots = [], []
        self.now, self.entries, self.delivered = time.time() + 3_600, 0, 0
        self._write(SiteConfigured(site=site.id, settings=pack(site), options=Options(iterations=HISTORY_ITERATIONS)))

    def _write(self, body):
        self.entries += 1
        entry = Entry(at=self.now, source=f"history/{self.entries}", body=body)
        self._unsent.append(record_of(Topic.SITE_LOG, self._site.id, entry))
        effects = self._twin.apply(entry)
        self.delivered += sum(isinstance(notice, RequestDelivered) for notice in effects.notices)
        self._snapshots += [record for record in effects.records if record.topic == Topic.SNAPSHOTS]

    def _solve(self):
        while self._snapshots:
            [routes] = route_optimizer.handle(self._snapshots.pop())
            self._write(decode(cart_optimizer.handle(routes)[0].value, CartPlan))

    def add_day(self, date, requests):
        """Its requests all arrive an hour before its midnight, and it runs until the same hour of the next day."""
        midnight = day_start(date, ZoneInfo(self._site.timezone)).timestamp()
        self.now = max(self.now, midnight - 3_600)
        for outgoing in day_on(date, self._site, requests):
            self._write(outgoing.message)
        self._solve()
        while (due := self._twin.next_due()) is not None and due < midnight + 23 * 3_600:
            self.now = max(self.now, due) + GRACE_SECONDS - 1
            self._write(Tick())
            self._solve()
        self.wait_for_fixer()
        self._bus.send(self._unsent)
        self._unsent = []

    def wait_for_fixer(self):
        sent = self.entries - len(self._unsent)
        wait_for(lambda: self._services.metric("fixer", "wardflow_stage_seconds_count") >= sent, "the fixer")


def measure_history(folder, site, days, count):
    live.VIEW_SECONDS = live.PROGRESS_VIEW_SECONDS = HISTORY_VIEW_SECONDS
    with running_services(folder, (), log_level="error") as services, connect(services.settings) as bus:
        services.add("fixer", prelude=ON_FAST_TIME)
        services.wait_until_ready()
        history, megabytes = SiteLogWriter(services, bus, site), []
        first = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=2)
        for number in range(count):
            history.add_day(first + dt.timedelta(days=number), days[number % len(days)])
            megabytes.append(services.metric("fixer", "process_resident_memory_bytes") / 2**20)
        history.wait_for_fixer()
        delivered = services.metric("fixer", "wardflow_requests_total", outcome="delivered")
        assert delivered == history.delivered, "the fixer and its twin disagree"

        with connect(services.settings, [Topic.STATUS]) as listener:
            [probe] = day_on(first + dt.timedelta(days=count), site, days[0][:1])
            began = time.monotonic()
            services.restart("fixer")
            bus.send([record_of(Topic.SITE_LOG, site.id, Entry(at=history.now, body=probe.message))])
            await_status(RequestAccepted, listener, {probe.message.request})
            seconds = time.monotonic() - began
        yield f"history: {count} days", f"{history.delivered:,} deliveries, {history.entries:,} log entries"
        for day in sorted({min(day, count) for day in (5, 10, 20, count)}):
            yield f"the fixer's memory on day {day}", f"{megabytes[day - 1]:.1f} MB"
        yield "from its SIGKILL to its next answer", f"{seconds:.1f} s"
        yield "peak memory of the broker", f"{peak_megabytes(services.broker.process.pid):.0f} MB"


def peak_megabytes(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--days", "names", default="day-1,day-2,day-3", show_default=True, help="The load is the first.")
@click.option("--burst", default=500, show_default=True, help="Requests, taken from the second day.")
@click.option("--history", default=30, show_default=True, help="Days.")
@click.option("--iterations", type=int, help="By default the product's.")
def main(data, names, burst, history, iterations):
    site = read_site(data / "hospitals/general/site.toml")
    days = [read_day(data / f"hospitals/general/{name}.csv", site) for name in names.split(",")]
    route_optimizer.prepare()
    print("| measure | result |\n|---|--:|")
    with tempfile.TemporaryDirectory() as folder:
        planning = measure_planning(Path(folder, "planning"), site, days, Options(iterations=iterations), burst)
        for measure, result in chain(planning, measure_history(Path(folder, "history"), site, days, history)):
            print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
