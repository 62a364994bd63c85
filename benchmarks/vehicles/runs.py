"""One run on the real kernel, judged by the kernel's own record of its orders."""

import datetime as dt
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import msgspec
import numpy as np

import wardflow
from tests.support.broker import Hospital, running_services
from tests.support.opentcs.kernel import running_kernel
from tests.support.opentcs.sites import write_site
from tests.support.opentcs.vda import running_vda_kernel
from wardflow.files import read_site
from wardflow_schemas.day import Request, Task
from wardflow_schemas.topics import Topic
from wardflow_services.gateway.naming import order_name, tag_of
from wardflow_services.kafka.blocking_client import connect

TIME_FACTOR = 10
NOTICE = 30  # seconds from a request to its window
HANDLING = 0.6  # seconds that a pickup takes the simulated vehicles
STANDSTILL = 90  # seconds with no order finished, after the last window, at which a run is given up
# The virtual door cannot be sped up, and openTCS alone has no carts to save.
CORRECTED = {"door_seconds": 10, "free_carts": True}
ALONE = {
    "defaultdispatcher.parkIdleVehicles": "true",
    "defaultdispatcher.vehicleCandidatePriorities": "BY_INITIAL_ROUTING_COSTS,IDLE_FIRST",
    "defaultperipheraljobdispatcher.idlePeripheralRedispatchingInterval": 500,  # as often as the gateway wakes them
}
# Its vehicles take the nearest order, unless another is about to miss its deadline.
NEAREST_FIRST = {
    "defaultdispatcher.orderPriorities": "DEADLINE_AT_RISK_FIRST,BY_DEADLINE",
    "defaultdispatcher.orderCandidatePriorities": "DEADLINE_AT_RISK_FIRST,BY_INITIAL_ROUTING_COSTS",
    "defaultdispatcher.deadlineAtRiskPeriod": 25_000,
}


@contextmanager
def _kernel(plant, *, vda=False, settings=None, corrections=CORRECTED):
    with tempfile.TemporaryDirectory() as folder:
        site = write_site(
            Path(folder, "site"), plant, "floor", TIME_FACTOR, opentcs="stall_seconds = 30", **corrections
        )
        running = running_vda_kernel if vda else running_kernel
        with running(Path(folder), plant, time_factor=TIME_FACTOR, settings=settings) as kernel:
            kernel.integrate()
            yield kernel, site


def by_wardflow(plant, wishes, **how):
    with _kernel(plant, **how) as (kernel, site), running_services(site.parent, ["all"], log_level="error") as services:
        services.add("gateway", "--site", site, "--opentcs", kernel.url)
        services.wait_until_ready()
        topics = [Topic.REQUESTS, Topic.DISPATCHES]
        with Hospital(services.settings, "floor") as hospital, connect(services.settings, topics) as tap:
            began, records = int(time.time()) + NOTICE + 2, []
            for wish in wishes:
                _sleep_until(began + wish.earliest - NOTICE)
                window = {key: _instant(began + getattr(wish, key)) for key in ("earliest", "latest")}
                task = {"from": wish.origin, "to": wish.destination, **window}
                hospital.write(hospital.request(wish.name, cart_type="cart") | {"tasks": [task]})
                records += _drained(tap)
            _await_end(lambda: len(hospital.seen("request-delivered")), len(wishes), began + wishes[-1].latest)
            orders, delivered = kernel.orders(), Counter(each["request"] for each in hospital.seen("request-delivered"))
            carries = [order for order in orders if order["name"].endswith("-carry")]
            named = [(order["properties"][0]["value"].split("'")[1], order) for order in carries]
            judged = _judged(wishes, named, began)
            judged["once"] = min(judged["once"], sum(delivered[wish.name] == 1 for wish in wishes))
            return judged | _delays(orders, records + _drained(tap))


def by_opentcs(plant, wishes, lead, *, nearest=False):
    """Each order is released `lead` seconds before its window, with the window's end as its deadline."""
    with _kernel(plant, settings=ALONE | (NEAREST_FIRST if nearest else {})) as (kernel, _):
        began = int(time.time()) + lead + 2
        for wish in wishes:
            _sleep_until(began + wish.earliest - lead)
            stops = (wish.origin, "pick"), (wish.destination, "drop")
            kernel.give_order(f"{wish.name}-carry", None, *stops, deadline=_instant(began + wish.latest))

        def finished():
            return sum(order["state"] == "FINISHED" for order in kernel.orders("-carry"))

        _await_end(finished, len(wishes), began + wishes[-1].latest, pause=10)
        return _judged(wishes, [(order["name"].split("-")[0], order) for order in kernel.orders("-carry")], began)


def by_simulation(plant, wishes):
    """The share on time that `simulate` predicts for the same site and requests."""
    with tempfile.TemporaryDirectory() as folder:
        site = read_site(write_site(Path(folder), plant, "floor", TIME_FACTOR, **CORRECTED))
    requests = [
        Request(
            id=wish.name,
            cart_type="cart",
            release=wish.earliest,
            tasks=(
                Task(
                    number=1,
                    origin=wish.origin,
                    destination=wish.destination,
                    earliest=wish.earliest + NOTICE,
                    latest=wish.latest + NOTICE,
                ),
            ),
        )
        for wish in wishes
    ]
    return {"on_time": round(len(wishes) * wardflow.simulate(site, requests, bounds=False).summary.on_time)}


def _judged(wishes, named_orders, began):
    """As in `simulate`, a pickup that starts less than a second after its window is on time."""
    done = Counter(name for name, order in named_orders if order["state"] == "FINISHED")
    starts = {name: _pickup_start(order) - began for name, order in named_orders if order["state"] == "FINISHED"}
    timed = [(wish, starts[wish.name]) for wish in wishes if wish.name in starts]
    return {
        "once": sum(done[wish.name] == 1 for wish in wishes),
        "early": sum(start < wish.earliest for wish, start in timed),
        "on_time": sum(wish.earliest <= start < wish.latest + 1 for wish, start in timed),
    }


def _pickup_start(order):
    first = {}
    for entry in order["history"]["entries"]:
        first.setdefault(entry["eventCode"].rpartition(":")[2], _seconds(entry["timestamp"]))
    return max(first["orderProcVehicleChanged"], first["orderFinishedDriveOrder"] - HANDLING)


def _delays(orders, records):
    """From a dispatch's record to its order, and from an order's end to the record of its report."""
    by_name, to_order, to_report, seen = {order["name"]: order for order in orders}, [], [], set()
    for record in records:
        message, written = msgspec.json.decode(record.value), record.timestamp / 1000
        if (identity := message.get("id")) is None or identity in seen:
            continue
        seen.add(identity)
        if message["type"] in ("task-ended", "move-ended"):
            to_report.append(written - _seconds(message["at"]))
        elif record.topic == Topic.DISPATCHES and (order := by_name.get(order_name(tag_of(identity), "go"))):
            to_order.append(_seconds(order["creationTime"]) - written)
    return {"to_order": float(np.percentile(to_order, 95)), "to_report": float(np.percentile(to_report, 95))}


def _await_end(count_done, count, last_window, pause=1):
    done, changed = 0, last_window
    while done < count and time.time() < changed + STANDSTILL:
        time.sleep(pause)
        if (now_done := count_done()) != done:
            done, changed = now_done, max(time.time(), last_window)


def _drained(bus):
    return [record for records in iter(lambda: bus.receive(0), []) for record in records]


def _sleep_until(moment):
    time.sleep(max(0, moment - time.time()))


def _instant(seconds):
    return dt.datetime.fromtimestamp(seconds, dt.UTC).isoformat().replace("+00:00", "Z")


def _seconds(instant):
    return dt.datetime.fromisoformat(instant).timestamp()
