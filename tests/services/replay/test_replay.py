"""A day through the services, in process."""

import datetime
import itertools
import random
from collections import defaultdict

import pytest
from msgspec.structs import replace

from tests.support.wards import corridor, dead_end, random_day, random_incidents, random_site, request, verdict
from wardflow.simulation.random_incidents import draw_incidents
from wardflow_schemas.codec import decode, unpack
from wardflow_schemas.day import Incident
from wardflow_schemas.internal.replays import ReplayAnswer
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.internal.views import View, ViewPublished
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_schemas.topics import Topic
from wardflow_services import route_optimizer
from wardflow_services.fixer import Fixer
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.replay import RanLate, ReplayFailed, connection, run_day
from wardflow_services.replay.in_process_bus import InProcessBus, subscriptions

QUICK = Options(iterations=40)


def busy_day(seed):
    draw = random.Random(seed)
    site = random_site(draw)
    return site, random_day(draw, site, 25)


def rows(outcome):
    return [(row.request, row.agv, row.cart, row.depart, row.start, row.end) for row in outcome.schedule]


def tapped():
    """A bus, and the records that pass on it by topic."""
    handlers, seen = subscriptions(), defaultdict(list)
    for topic in Topic:
        handlers.setdefault(topic, []).append(lambda record: seen[record.topic].append(record) or [])
    return InProcessBus(handlers), seen


def test_a_day_reasoned_out():
    """R2 is released while AGV-1 is carrying, and cannot wait for it. R3 can, and takes R1's cart where it stands."""
    day = [
        request("R1", ("A", "B", 100, 100)),
        request("R2", ("A", "D", 190, 190), release=120),
        request("R3", ("B", "A", 0, 900), release=120),
    ]
    outcome = run_day(corridor(), day, QUICK)
    assert rows(outcome) == [
        ("R1", "AGV-1", "linen-1", 40, 100, 180),
        ("R3", "AGV-1", "linen-1", 180, 180, 260),
        ("R2", "AGV-2", "linen-2", 130, 190, 390),
    ]
    assert (outcome.events, len(outcome.reoptimization_seconds)) == (1, 1) and outcome.first_plan_seconds > 0


def test_an_event_comes_before_the_departures_of_its_second():
    """One AGV serves both in time only if R2 goes first, so R1 must not have left at 40."""
    late = []
    for release in (40, 41):
        day = [request("R1", ("A", "B", 100, 900)), request("R2", ("Depot", "A", 41, 41), release=release)]
        outcome = run_day(corridor(), day, replace(QUICK, agvs=1))
        late.append([each.request for each in verdict(corridor(), day, replace(QUICK, agvs=1), outcome).late])
    assert late == [[], ["R2"]]


def test_the_same_seed_gives_the_same_schedule_on_any_date():
    site, day = busy_day(3)
    clock_change = datetime.date(2026, 3, 29)
    assert run_day(site, day, QUICK).schedule == run_day(site, day, QUICK, date=clock_change).schedule
    assert len({run_day(site, day, replace(QUICK, seed=seed)).schedule for seed in range(4)}) > 1


@pytest.mark.parametrize("options", [QUICK, replace(QUICK, lock="request"), replace(QUICK, agvs=3, one_agv=True)])
def test_no_departure_depends_on_a_later_release(options):
    site, day = busy_day(5)
    whole = run_day(site, day, options).schedule
    for cut in sorted({each.release for each in day if each.release})[::3]:
        known = run_day(site, [each for each in day if (each.release or 0) < cut], options).schedule
        assert [row for row in known if row.depart < cut] == [row for row in whole if row.depart < cut]
    assert any(row.depart < cut for row in whole)


def test_a_locked_task_never_changes():
    """Whatever a view of the plan shows as locked is what the schedule holds in the end."""
    bus, seen = tapped()
    final = {(row.request, row.task): row for row in run_day(*busy_day(5), QUICK, bus=bus).schedule}
    fixer, shown = Fixer(seen[Topic.SITE_LOG][0].key.decode()), 0
    entries = [decode(record.value, Entry) for record in seen[Topic.SITE_LOG]]
    day_start = entries[0].body.day_start
    for second, entry in enumerate(entries):  # spaced out, so that each step is shown
        for record in fixer.apply(replace(entry, at=entries[0].at + 2 * second)).records:
            view = unpack(decode(record.value, ViewPublished).view, View) if record.topic == Topic.VIEWS else None
            for name, task in [(each.id, task) for each in view.requests for task in each.tasks] if view else ():
                if task.stage != "open":
                    row, shown = final[name, task.number], shown + 1
                    assert (task.depart - day_start, task.start - day_start) == (row.depart, row.start)
                    assert task.agv in (row.agv, None) and task.cart in (row.cart, None)
    assert shown > 20


def test_impossible_requests_are_refused_and_the_rest_is_planned():
    site = corridor(legs=dead_end("D"), closes=3600)
    day = [
        request("good", ("A", "B", 100, 200)),
        request("place", ("A", "Depott", 100, 200)),
        request("dead end", ("A", "D", 100, 200)),
        request("window", ("A", "B", 36000, 32400)),
        request("released late", ("C", "B", 100, 200), release=100),
        request("closes", ("A", "B", 3401, 3500)),
        request("far", ("A", "B", 100, 10**15)),
        request("long", *[("A", "A", 0, 3000)] * 51),
        request("nameless", ("A", "", 100, 200)),
        request("just in time", ("A", "B", 3400, 3500)),
    ]
    outcome = run_day(site, day, QUICK)
    assert [row.request for row in outcome.schedule] == ["good", "just in time"]
    assert {each.request: each.reason for each in outcome.refused} == {
        "place": "task 1: the place 'Depott' is unknown; the nearest known name is 'Depot'",
        "dead end": "there is no way from 'D' to 'Depot'",
        "window": "task 1: `latest` (09:00:00) is before `earliest` (10:00:00)",
        "released late": "task 1 must start by 00:03:20 (`latest`), but the nearest AGV, which can leave 'B' at "
        "00:03:00, cannot be at 'C' before 00:04:00",
        "closes": "its AGV cannot be back at the depot before 01:00:01, and the site `closes` at 01:00:00",
        "far": "task 1: `latest` is more than 62 days ahead",
        "long": "it has 51 tasks, and a request may have 1 to 50",
        "nameless": "Expected `str` of length >= 1 - at `$.tasks[0].to`",
    }


@pytest.mark.parametrize("hindsight", [False, True])
def test_a_given_fleet_has_its_own_names_and_serves_everything_late(hindsight):
    site = corridor(agv_ids=("Otto", "Rita"), linen=CartType(cost=1, ids=("L7",)))
    day = [request(name, ("A", "B", 100, 100)) for name in ("R1", "R2")]
    outcome = run_day(site, day, replace(QUICK, hindsight=hindsight))
    assert [(row.cart, row.start) for row in outcome.schedule] == [("L7", 100), ("L7", 240)]
    assert {row.agv for row in outcome.schedule} <= {"Otto", "Rita"}
    with pytest.raises(RanLate, match="140 s late"):
        run_day(site, day, QUICK, stop_when_late=True)


def test_without_the_triangle_inequality_a_cancellation_can_make_another_task_late():
    site = corridor(legs={("A", "C"): 900})
    day = [
        request("R1", ("Depot", "A", 0, 0)),
        request("R2", ("B", "B", 140, 140)),
        request("R3", ("C", "D", 220, 220)),
    ]
    options = replace(QUICK, agvs=1)
    assert not verdict(site, day, options, run_day(site, day, options)).late
    outcome = run_day(site, day, options, incidents=[Incident(kind="cancel", time=10, request="R2")])
    found = verdict(site, day, options, outcome)
    assert not found.broken and [(each.request, each.seconds) for each in found.late] == [("R3", 760)]


def test_incidents_are_recorded_as_they_happened():
    day = [request("R1", ("A", "B", 100, 100), ("B", "C", 1000, 1000))]
    incidents = [
        Incident(kind="delay", request="R1", task=2, seconds=30),
        Incident(kind="agv-out", time=150, seconds=50),
        Incident(kind="cancel", time=160, request="R9"),
        Incident(kind="fail", request="R1", task=3),
    ]
    outcome = run_day(corridor(), day, replace(QUICK, agvs=1), incidents=incidents)
    assert rows(outcome) == [("R1", "AGV-1", "linen-1", 200, 260, 340), ("R1", "AGV-1", "linen-1", 1000, 1000, 1110)]
    assert [(each.kind, each.time, each.agv) for each in outcome.incidents] == [
        ("agv-out", 150, "AGV-1"),
        ("agv-back", 200, "AGV-1"),
        ("delay", 1001, None),
    ]
    assert [(each.task, each.depart, each.at, each.carrying) for each in outcome.abandoned] == [(1, 40, 150, True)]
    reasons = [each.reason for each in outcome.ignored_incidents]
    assert reasons == ["the request 'R9' is unknown", "the task was never under way"]
    with pytest.raises(ReplayFailed, match="no AGV or no cart in service for 'R1'"):
        run_day(corridor(), day, replace(QUICK, agvs=1), incidents=[Incident(kind="agv-out", time=150)])


def test_drawn_incidents_follow_the_seed_and_the_share():
    day = [request(f"R{number}", ("A", "B", 60 * number, 60 * number)) for number in range(2000)]
    drawn = draw_incidents(day, seed=1, delayed_share=0.1, breakdowns=2)
    delays = [each.seconds for each in drawn if each.kind == "delay"]
    assert 160 < len(delays) < 240 and 140 < sum(delays) / len(delays) < 220 and len(drawn) == len(delays) + 2
    assert drawn == draw_incidents(day, seed=1, delayed_share=0.1, breakdowns=2)
    assert drawn != draw_incidents(day, seed=2, delayed_share=0.1, breakdowns=2)


def test_repeats_on_every_topic_and_a_restart_before_every_entry_change_nothing():
    site, day = busy_day(7)
    day = day[:10]
    incidents = random_incidents(random.Random(7), day, 6)
    handlers = subscriptions()
    (fixers,) = handlers[Topic.SITE_LOG]

    def restarted(record):
        fixers.by_key = {key: Fixer.restore(fixer.checkpoint()) for key, fixer in fixers.by_key.items()}
        return fixers(record)

    handlers[Topic.SITE_LOG] = [restarted]
    twice = {
        topic: [lambda record, handle=handle: handle(record) * 2 for handle in each] for topic, each in handlers.items()
    }
    calm, rough = (run_day(site, day, QUICK, incidents=incidents, bus=bus) for bus in (None, InProcessBus(twice)))
    assert (rough.schedule, rough.refused, rough.abandoned) == (calm.schedule, calm.refused, calm.abandoned)


def test_a_replay_never_reaches_the_fleet_and_leaves_nothing_behind():
    bus, seen = tapped()
    run_day(*busy_day(3), QUICK, bus=bus)
    assert seen[Topic.VIEWS] and not (seen[Topic.DISPATCHES] or seen[Topic.STATUS] or seen[Topic.DEAD_LETTERS])
    fixer = Fixer(seen[Topic.SITE_LOG][0].key.decode())
    for record in seen[Topic.SITE_LOG]:
        fixer.apply(decode(record.value, Entry))
    assert not fixer.finished  # the board may still show it
    (tombstone,) = fixer.apply(Entry(at=fixer.next_due(), body=Tick())).records
    assert (tombstone.topic, tombstone.value, fixer.finished) == (Topic.VIEWS, None, True)


def test_a_big_event_is_split_and_planned_once(monkeypatch):
    day = [request(f"R{number}", ("Depot", "Depot", 20 * number, 20 * number)) for number in range(130)]
    whole = run_day(corridor(), day, QUICK)
    monkeypatch.setattr(connection, "MAX_REQUEST_BYTES", 2000)
    bus, seen = tapped()
    assert run_day(corridor(), day, QUICK, bus=bus).schedule == whole.schedule
    assert max(len(record.value) for record in seen[Topic.REQUESTS]) < 2000 and len(seen[Topic.SNAPSHOTS]) == 1
    assert max(len(decode(record.value, ReplayAnswer).notices) for record in seen[Topic.REPLAYS]) == 250


def test_a_lost_snapshot_is_sent_again(monkeypatch):
    monkeypatch.setattr(connection, "RESEND_SECONDS", 0)
    day, lost = [request("R1", ("A", "B", 100, 100))], []

    def forgetful(record):
        lost.append(record.value)
        return route_optimizer.handle(record) if len(lost) > 3 else []

    outcome = run_day(corridor(), day, QUICK, bus=InProcessBus(subscriptions() | {Topic.SNAPSHOTS: [forgetful]}))
    assert rows(outcome) == [("R1", "AGV-1", "linen-1", 40, 100, 180)] and len(set(lost)) == 1


def test_a_solve_that_fails_once_is_reported_and_changes_nothing():
    site, day, calls = *busy_day(3), itertools.count()

    def flaky(record):
        return route_optimizer.handle(record) if next(calls) % 2 else route_optimizer.give_up(record, "killed")

    outcome = run_day(site, day, QUICK, bus=InProcessBus(subscriptions() | {Topic.SNAPSHOTS: [flaky]}))
    assert outcome.schedule == run_day(site, day, QUICK).schedule
    assert set(outcome.failures) == {"the route-optimizer failed: killed"}


def test_a_replay_that_cannot_go_on_says_why(monkeypatch):
    day = [request("R1", ("A", "B", 100, 100))]
    failing = {Topic.SNAPSHOTS: [lambda record: route_optimizer.give_up(record, "out of memory")]}
    with pytest.raises(ReplayFailed, match="the route-optimizer failed: out of memory"):
        run_day(corridor(), day, QUICK, bus=InProcessBus(subscriptions() | failing))
    monkeypatch.setattr(connection, "PLAN_PATIENCE_SECONDS", 0)
    with pytest.raises(Unreachable, match="the route-optimizer or the cart-optimizer"):
        run_day(corridor(), day, QUICK, bus=InProcessBus(subscriptions() | {Topic.SNAPSHOTS: []}))
    monkeypatch.setattr(connection, "ANSWER_PATIENCE_SECONDS", 0)
    with pytest.raises(Unreachable, match="ingest or the fixer"):
        run_day(corridor(), day, QUICK, bus=InProcessBus({}))
