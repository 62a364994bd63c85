"""The fixer trusts no plan, and goes on when an optimizer does not."""

import numpy as np
import pytest
from msgspec.structs import replace

from tests.support.live_site import LiveSite, plan
from tests.support.wards import corridor
from wardflow_planner.problem.model import NONE, Solution
from wardflow_schemas.codec import decode, encode
from wardflow_schemas.internal.plans import CartPlan, Routes, Snapshot, SolveFailed
from wardflow_schemas.topics import Topic
from wardflow_services.cart_optimizer import handler as cart_optimizer
from wardflow_services.fixer.planning.snapshot import CHANGE_PRICE
from wardflow_services.fixer.planning.solve_cycle import CART_PATIENCE_SECONDS, ROUTE_PATIENCE_SECONDS
from wardflow_services.route_optimizer import handler as route_optimizer


def causes(site):
    return [each.cause for each in site.rejected]


@pytest.fixture
def site():
    """R1 is planned to depart at 40. The plan for R1 and R2 is awaited."""
    site = LiveSite()
    site.request("R1", ("A", "B", 100, 100))
    site.routing = False
    site.request("R2", ("C", "D", 1000, 1000))
    return site


@pytest.mark.parametrize(
    "bad",
    [
        lambda problem: plan(problem, (0,)),
        lambda problem: plan(problem, (0, 1), (1,)),
        lambda problem: plan(problem, (1, 0)),
        lambda problem: plan(problem, (0, 7)),
        lambda problem: Solution(((0, 1),), np.array([0, 998]), np.array([NONE, NONE])),
        lambda problem: Solution(((0, 1),), np.array([98, 998]), np.array([1, 0])),
        lambda problem: Solution(((0, 1),), np.array([98]), np.array([NONE])),
        lambda problem: b"not a plan",
    ],
    ids=["lost task", "task twice", "out of time", "no such task", "too early", "cart circle", "short", "garbage"],
)
def test_a_bad_plan_is_rejected_and_the_last_good_one_is_dispatched(site, bad):
    snapshot, problem = site.awaited()
    site.answer(snapshot.id, bad(problem))
    assert causes(site) == ["invalid"] and site.said("planning-failed")
    site.run_to(50)
    assert [(each["request"], site.times(each)) for each in site.said("task-dispatched")] == [("R1", (40, 100, 180))]
    site.routing = True
    site.run_to(2000)
    assert len(site.said("request-delivered", late_seconds=0)) == 2


def test_a_good_plan_from_anyone_is_adopted(site):
    snapshot, problem = site.awaited()
    site.answer(snapshot.id, plan(problem, (0,), (1,)))
    site.run_to(2000)
    assert not site.rejected
    assert [each["agv"] for each in site.said("task-dispatched")] == ["AGV-1", "AGV-2"]


def test_a_plan_for_another_snapshot_is_stale(site):
    _, problem = site.awaited()
    site.answer("other", plan(problem, (0, 1)))
    assert causes(site) == ["stale"] and not site.said("request-planned", request="R2")


def test_a_plan_may_not_make_a_task_late_by_waiting(site):
    snapshot, _ = site.awaited()
    site.answer(snapshot.id, Solution(((0, 1),), np.array([500, 998]), np.array([NONE, NONE])))
    site.run_to(2000)
    assert len(site.said("request-delivered", late_seconds=0)) == 2


def test_a_plan_later_than_the_current_one_is_not_taken():
    site = LiveSite()
    site.request("R1", ("A", "B", 100, 100))
    site.request("R2", ("A", "B", 100, 100))
    site.routing = False
    site.configure(corridor(version=1))
    snapshot, _ = site.awaited()
    site.answer(snapshot.id, Solution(((0, 1),), np.array([98, 238]), np.array([NONE, NONE])))
    site.run_to(2000)
    assert causes(site) == ["invalid"] and len(site.said("request-delivered", late_seconds=0)) == 2


def test_a_lost_snapshot_is_asked_for_again_with_growing_patience(site):
    site.run_to(ROUTE_PATIENCE_SECONDS * 3 - 1)
    assert (len(site.snapshots), causes(site)) == (2, ["lost"])
    assert site.view().failure == "the route-optimizer has not answered"
    site.routing = True
    site.run_to(2000)
    assert site.said("request-delivered", request="R2", late_seconds=0)
    assert site.adopted[-1].waits == (ROUTE_PATIENCE_SECONDS * 3 - 1,)


def test_a_failing_solve_is_reported_and_retried_ever_more_slowly_with_new_seeds(site):
    asked = []
    while site.now < 30:
        if site.snapshots:
            asked.append((int(site.now), site.awaited()[0].seed))
            site.write(route_optimizer.give_up(site.snapshots.pop(), "out of memory")[0].value, Topic.ROUTES)
        site.run_to(site.now + 1)
    assert [time for time, _ in asked] == [0, 1, 3, 7, 15]
    assert (len({seed for _, seed in asked[1:]}), asked[0][1], len(site.said("planning-failed"))) == (4, asked[1][1], 5)
    assert "out of memory" in site.said("planning-failed")[0]["reason"]


def test_routes_are_adopted_while_the_cart_optimizer_is_away():
    site = LiveSite()
    site.carting = False
    site.request("R1", ("A", "B", 100, 700))
    site.run_to(CART_PATIENCE_SECONDS - 0.1)
    assert not site.adopted
    site.run_to(CART_PATIENCE_SECONDS)
    site.request("R2", ("A", "B", 900, 1000))  # is not kept waiting
    assert [each.cart_seconds for each in site.adopted] == [None, None]
    site.carting = True
    site.run_to(10)
    site.request("R3", ("A", "B", 1900, 2000))
    assert site.adopted[-1].cart_seconds is not None and not site.rejected


def test_routes_stand_in_for_an_invalid_cart_plan():
    site = LiveSite()
    site.carting = False
    site.request("R1", ("A", "B", 100, 700))
    routes = decode(site.routes[0].value, Routes)
    site.answer(routes.snapshot, b"?")
    assert causes(site) == ["invalid"] and site.said("request-planned")


def test_what_is_about_to_depart_is_not_the_solves_to_change():
    site = LiveSite()
    site.request("R1", ("A", "B", 100, 100))
    site.run_to(39)
    site.routing = False
    site.request("R2", ("C", "D", 1000, 1000))
    _, problem = site.awaited()
    assert len(problem.tasks) == 1 and problem.agvs["free"].tolist() == [180 - 41]


def test_a_plan_that_agrees_with_what_was_locked_meanwhile_is_adopted():
    site = LiveSite()
    site.request("R1", ("A", "B", 65, 65))
    site.routing = False
    site.request("R2", ("C", "D", 1000, 1000))
    snapshot, problem = site.awaited()
    site.run_to(10)
    site.answer(snapshot.id, plan(problem, (0, 1)))
    site.run_to(2000)
    assert not site.rejected
    assert [(each["agv"], site.times(each)[0]) for each in site.said("task-dispatched")] == [
        ("AGV-1", 5),
        ("AGV-1", 940),
    ]


@pytest.mark.parametrize(("routes", "rejected"), [(((0, 1), (2,)), []), (((0,), (1, 2)), ["stale"])])
def test_a_request_that_begins_during_a_solve_keeps_its_agv_under_request_locks(routes, rejected):
    site = LiveSite(lock="request")
    site.request("R1", ("A", "B", 65, 65), ("B", "C", 500, 500))
    site.routing = False
    site.request("R2", ("C", "D", 1000, 1000))
    snapshot, problem = site.awaited()
    site.run_to(10)
    site.answer(snapshot.id, plan(problem, *routes))
    site.routing = True
    site.run_to(2000)
    assert causes(site) == rejected
    assert [each["agv"] for each in site.said("task-dispatched", request="R1")] == ["AGV-1", "AGV-1"]


def test_overtaken_plans_move_no_lock_and_cannot_starve_new_work():
    """Twice the plan puts the new request ahead of a task that has left meanwhile. The second is made to fit."""
    site = LiveSite(agvs=1)
    site.request("R1", ("Depot", "Depot", 5, 5))
    site.request("R2", ("Depot", "Depot", 25, 25))
    site.routing = False
    site.request("new", ("Depot", "Depot", 0, 9000))
    for arrives, route in ((14, (2, 0, 1)), (26, (1, 0))):
        snapshot, _ = site.awaited()
        site.run_to(arrives)
        site.answer(snapshot.id, Solution((route,), 100 + 20 * np.argsort(route), np.full(len(route), NONE)))
    assert causes(site) == ["stale"] and site.said("request-planned", request="new")
    site.run_to(2000)
    assert len(site.said("request-delivered")) == 3
    assert not site.said("dispatch-corrected") and not site.said("dispatch-withdrawn")


def test_a_burst_during_a_solve_is_answered_at_once_and_planned_together(site):
    for number in range(50):
        site.now += 0.02
        assert site.request(f"B{number}", ("A", "C", 300 * number, 300 * number + 600))["type"] == "request-accepted"
    assert len(site.snapshots) == 1
    site.routing = True
    site.run_to(2)
    assert len(site.said("request-planned")) == 52
    assert [len(each.waits) for each in site.adopted] == [1, 1, 50]


def test_after_downtime_nothing_is_dispatched_into_the_past():
    site = LiveSite()
    site.request("R1", ("A", "B", 100, 200))
    site.now = 600
    site.request("R2", ("A", "B", 5000, 6000))
    assert not site.said("task-dispatched")
    site.tick(900)
    site.run_to(902)  # the freeze horizon of a new plan
    (order,) = site.said("task-dispatched")
    assert (site.times(order), order["late_seconds"]) == ((902, 962, 1042), 762)
    assert site.said("request-late", request="R1")


def test_only_tasks_about_to_depart_are_priced_and_counted_when_they_change_agv():
    site = LiveSite()
    site.request("first", ("Depot", "A", 0, 10))
    site.run_to(10)
    site.request("soon", ("A", "B", 200, 200))
    site.request("later", ("B", "C", 2000, 2000))
    site.routing = False
    site.request("new", ("C", "D", 4000, 4000))
    snapshot, problem = site.awaited()
    assert problem.tasks["change_price"].tolist() == [CHANGE_PRICE, 0, 0]
    site.answer(snapshot.id, plan(problem, (), (0, 1, 2)))
    assert site.adopted[-1].agv_changes == 1


def test_a_snapshot_holds_only_the_places_in_use():
    site = LiveSite()
    site.routing = False
    site.request("R1", ("D", "B", 500, 500))
    _, problem = site.awaited()
    assert problem.travel.tolist() == [[0, 120, 240], [120, 0, 120], [240, 120, 0]]
    assert problem.tasks[["origin", "destination"]].tolist() == [(2, 1)]


def test_the_optimizers_answer_what_they_cannot_solve(site):
    record = site.snapshots[-1]
    damaged = replace(record, value=encode(replace(decode(record.value, Snapshot), problem=b"?")))
    assert "Unreadable" in decode(route_optimizer.handle(damaged)[0].value, SolveFailed).reason

    routes = decode(route_optimizer.handle(record)[0].value, Routes)
    solved = decode(cart_optimizer.handle(replace(record, value=encode(routes)))[0].value, CartPlan)
    assert (solved.failure, solved.cart_gap) == (None, 0)
    kept = decode(
        cart_optimizer.handle(replace(record, value=encode(replace(routes, problem=b"?"))))[0].value, CartPlan
    )
    assert kept.failure and kept.solution == routes.solution

    for handle in (route_optimizer.handle, cart_optimizer.handle):
        assert [each.topic for each in handle(replace(record, value=b"{"))] == [Topic.DEAD_LETTERS]
