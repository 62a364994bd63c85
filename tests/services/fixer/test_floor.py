"""Reports from the floor. On the corridor, a task between neighbouring places lasts 80 s."""

import random

import pytest

from tests.support.live_site import LiveSite, plan
from tests.support.wards import corridor
from wardflow_schemas.site import CartType
from wardflow_services.fixer.dispatch.silence import OVERDUE_SECONDS

ROUND = [("A", "B", 100, 100), ("B", "C", 1000, 1600), ("C", "A", 2000, 2600)]


def relay(**settings):
    """AGV-1 leaves at 240 and carries R1 from 300 to 380. AGV-2 leaves at 260, to take the cart on from B at 380."""
    site = LiveSite(corridor(**settings), agvs=2)
    site.routing = False
    site.request("R1", ("A", "B", 300, 300), ("B", "C", 380, 380))
    snapshot, problem = site.awaited()
    site.answer(snapshot.id, plan(problem, (0,), (1,)))
    site.snapshots, site.routing = [], True
    return site


def orders(site, **fields):
    return [(each["agv"], each["cart"], *site.times(each)) for each in site.said("task-dispatched", **fields)]


@pytest.mark.parametrize("lock", ["task", "request"])
def test_a_request_cancelled_after_its_first_pickup_frees_its_agv_and_leaves_its_cart(lock):
    site = LiveSite(corridor(cart_reuse="same-place", linen=CartType(cost=1, count=1)), agvs=1, lock=lock)
    site.request("R1", *ROUND)
    site.run_to(101)
    assert site.send("transport-cancelled", request="R1")["type"] == "report-accepted"
    assert site.said("request-cancelled")[0]["finishing"] == [1]
    site.request("R2", ("B", "D", 0, 900))
    site.run_to(5000)
    assert orders(site) == [("AGV-1", "linen-1", 40, 100, 180), ("AGV-1", "linen-1", 180, 180, 320)]
    assert not site.said("dispatch-withdrawn") and not site.said("request-delivered", request="R1")


def test_cancelling_twice_or_an_unknown_request_is_answered_and_planning_goes_on():
    site = LiveSite()
    site.request("R1", *ROUND)
    assert site.send("transport-cancelled", request="R1")["type"] == "report-accepted"
    assert site.send("transport-cancelled", request="R1")["reason"] == "the request 'R1' is already cancelled"
    assert site.send("transport-cancelled", request="R9")["reason"] == "the request 'R9' is unknown"
    assert "cancelled" in site.request("R1", *ROUND)["reason"]
    site.request("R2", ROUND[0])
    site.run_to(5000)
    assert [each["request"] for each in site.said("task-dispatched")] == ["R2"]
    assert site.send("transport-cancelled", request="R2")["reason"] == "the request 'R2' is already delivered"


@pytest.mark.parametrize("optimizer", ["there", "away"])
def test_after_a_breakdown_the_next_task_is_held_until_the_cart_has_really_arrived(optimizer):
    site = relay()
    site.run_to(330)
    site.routing = optimizer == "there"
    site.send("agv-out-of-service", agv="AGV-1")
    withdrawn = [(each["agv"], each["task"], each["carrying"]) for each in site.said("dispatch-withdrawn")]
    assert withdrawn == [("AGV-1", 1, True), ("AGV-2", 2, False)]
    if optimizer == "away":
        site.run_to(1000)
        assert len(orders(site)) == 2
        site.routing = True
    site.run_to(5000)
    (agv, cart, _, start, end), (_, same_cart, _, next_start, _) = orders(site)[2:]
    assert (agv, cart, same_cart) == ("AGV-2", "linen-1", "linen-1")
    assert start >= 380 + 60 and next_start >= end  # AGV-2 reaches B at 380, and A a minute later
    assert site.said("request-late") and site.said("request-delivered")[0]["late_seconds"] > 0


def test_200_requests_with_cancellations_on_one_agv_all_end_and_hold_nothing():
    site, draw, cancelled = LiveSite(agvs=1, iterations=0), random.Random(1), set()
    for number in range(200):
        now = int(site.now)
        site.request(f"R{number}", ("A", "B", now, now + 600), ("B", "A", now, now + 900))
        site.run_to(now + 150)
        if draw.random() < 0.3:
            name = f"R{number - draw.randint(0, 1)}"
            if site.send("transport-cancelled", request=name)["type"] == "report-accepted":
                cancelled.add(name)
    site.run_to(100_000)
    delivered = {each["request"] for each in site.said("request-delivered")}
    assert len(cancelled) > 20 and len(delivered) + len(cancelled) == len(delivered | cancelled) == 200
    gauges = site.fixer.gauges()
    assert (gauges.open_tasks, gauges.locked_tasks, gauges.carts_in_use, gauges.agvs_in_use) == (0, 0, 0, 0)


def test_a_delay_corrects_the_dispatches_that_depend_on_it_and_counts_once():
    site = relay()
    site.run_to(330)
    for _ in range(2):
        site.send("task-delayed", request="R1", task=1, seconds=100)
    corrected = site.said("dispatch-corrected")
    assert [site.times(each) for each in corrected] == [(240, 300, 480), (260, 480, 560)]
    assert [each["replaces"] for each in corrected] == [each["id"] for each in site.said("task-dispatched")]
    assert [(each["task"], each["seconds"]) for each in site.said("request-late")] == [(2, 100)]


def test_a_failed_task_is_taken_up_again_where_the_cart_stands():
    site = LiveSite()
    site.request("R1", ("A", "D", 100, 100))
    site.run_to(200)
    assert "nearest known name is 'C'" in site.send("task-failed", request="R1", task=1, place="c")["reason"]
    site.send("task-failed", request="R1", task=1, place="C")
    site.run_to(1000)
    assert site.said("task-dispatched")[1]["from"] == "C"
    assert orders(site)[1] == ("AGV-1", "linen-1", 200, 200, 280)


def test_windows_change_until_the_task_is_dispatched():
    site = LiveSite(lock="request")
    site.request("R1", *ROUND)
    site.run_to(50)

    def change(task, earliest, latest):
        window = {"task": task, "earliest": site.instant(earliest), "latest": site.instant(latest)}
        return site.send("windows-changed", request="R1", windows=[window])

    assert change(1, 500, 600)["reason"] == "task 1 is already dispatched"
    assert "is before `earliest`" in change(2, 600, 500)["reason"]
    assert change(7, 500, 600)["reason"] == "the request 'R1' has no task 7"
    assert change(2, 500, 600)["type"] == "report-accepted"
    site.run_to(5000)
    assert [start for *_, start, _ in orders(site)] == [100, 500, 2000]


def test_with_every_agv_out_work_waits_and_is_served_late():
    site = LiveSite(corridor(agv_ids=("Otto",)))
    assert "nearest known name is 'Otto'" in site.send("agv-out-of-service", agv="Oto")["reason"]
    site.send("agv-out-of-service", agv="Otto")
    assert site.send("agv-out-of-service", agv="Otto")["reason"] == "Otto is already out of service"
    site.request("R1", ROUND[0])
    site.run_to(1000)
    assert not orders(site) and site.fixer.gauges().agvs_in_service == 0
    site.send("agv-back-in-service", agv="Otto", place="D")
    site.run_to(2000)
    assert orders(site) == [("Otto", "linen-1", 1002, 1182, 1262)]


def test_a_withdrawn_cart_finishes_its_trip_and_the_request_goes_on_with_another():
    site = LiveSite(corridor(linen=CartType(cost=1, ids=("L7", "L8"))))
    site.request("R1", *ROUND)
    site.run_to(120)
    site.send("cart-withdrawn", cart="L7")
    site.run_to(1500)
    site.send("cart-withdrawn", cart="L8")
    site.run_to(3000)
    assert [cart for _, cart, *_ in orders(site)] == ["L7", "L8"]
    site.send("cart-returned", cart="L7", place="C")
    site.run_to(5000)
    assert orders(site, task=3)[0][1] == "L7" and site.said("request-delivered")
    assert not site.said("dispatch-withdrawn") and not site.said("cart-count-exceeded")


def test_a_report_with_an_id_takes_effect_once():
    site = LiveSite(agvs=1)
    first = site.send("agv-out-of-service", agv="AGV-1", id="fleet-1")
    site.send("agv-back-in-service", agv="AGV-1", id="fleet-2")
    site.restart()
    assert site.send("agv-out-of-service", agv="AGV-1", id="fleet-1") == first
    assert (first["reference"], site.fixer.gauges().agvs_in_service) == ("fleet-1", 1)
    assert "other content" in site.send("cart-withdrawn", cart="linen-1", id="fleet-1")["reason"]


def test_on_the_fleets_word_nothing_follows_a_task_until_it_is_reported_ended():
    site = relay(completion="fleet")
    assert site.send("task-ended", request="R1", task=1)["reason"] == "task 1 is not dispatched"
    site.run_to(310)
    site.send("task-started", request="R1", task=1, at=site.instant(305))
    site.run_to(1000)
    assert len(orders(site)) == 1
    first = site.view().requests[0].tasks[0]
    assert (first.stage, first.start - site.began) == ("dispatched", 305)
    assert first.end - site.began > 385 + OVERDUE_SECONDS
    site.send("task-ended", request="R1", task=1)
    site.run_to(2000)
    assert orders(site)[1][2] >= 1000 and not site.said("request-delivered")
    site.send("task-ended", request="R1", task=2)
    assert site.seconds(site.said("request-delivered")[0]["at"]) == 2000


def test_by_the_clock_an_early_end_lets_the_next_task_go_sooner():
    site = LiveSite(agvs=1)
    site.request("R1", ("A", "D", 100, 100), ("D", "C", 0, 900))
    site.run_to(200)
    site.send("task-ended", request="R1", task=1)
    site.run_to(1000)
    assert orders(site)[1][2:] == (200, 200, 280)


def test_lateness_falls_on_the_lowest_priority():
    site = LiveSite(agvs=1, iterations=200)
    for priority in ("routine", "stat", "urgent"):
        site.request(priority, ("A", "B", 500, 500), priority=priority)
    site.run_to(5000)
    assert [(each["request"], each["late_seconds"]) for each in site.said("request-delivered")] == [
        ("stat", 0),
        ("urgent", 140),
        ("routine", 280),
    ]


def test_staff_are_asked_in_time_to_move_a_cart_that_is_reused_elsewhere():
    site = LiveSite(corridor(linen=CartType(cost=1, count=1)), agvs=1)
    site.request("R1", ("A", "D", 100, 100))
    site.request("food", ("D", "A", 400, 400), cart_type="food")
    site.request("R2", ("A", "B", 1000, 1000))
    site.run_to(819)
    assert not site.said("cart-move-needed")
    site.run_to(820)  # the walk from D to A takes 180 s, while the AGV is already there
    (move,) = site.said("cart-move-needed", request="R2", cart="linen-1", to="A")
    assert (move["from"], site.seconds(move["after"]), site.seconds(move["by"])) == ("D", 300, 1000)


def test_a_count_that_cannot_serve_a_request_is_exceeded_openly():
    site = LiveSite(corridor(cart_reuse="same-place", linen=CartType(cost=1, ids=("L7",))))
    site.request("R1", ("A", "B", 100, 100))
    site.request("R2", ("C", "D", 1000, 1000))
    site.run_to(2000)
    assert site.said("cart-count-exceeded", request="R2", cart="linen-1") and len(site.said("request-delivered")) == 2


@pytest.mark.parametrize("cause", ["no AGV", "no cart", "no optimizer"])
def test_a_ward_hears_by_the_deadline_that_nothing_will_come(cause):
    site = LiveSite(corridor(agv_ids=("Otto",), linen=CartType(cost=1, ids=("L7",))))
    if cause == "no AGV":
        site.send("agv-out-of-service", agv="Otto")
    elif cause == "no cart":
        site.send("cart-withdrawn", cart="L7")
    site.routing = cause != "no optimizer"
    site.request("R1", ("A", "B", 100, 700))
    site.run_to(600)
    assert not site.said("request-late")
    site.run_to(699)
    assert site.said("request-late", request="R1", task=1)[0]["seconds"] > 0
    site.run_to(3000)
    assert len(site.said("request-late")) == 1


@pytest.mark.parametrize("now", [0, 50, 120, 500])
def test_a_report_that_names_an_unknown_place_is_refused_whatever_the_agv_or_cart_is_doing(now):
    site = LiveSite(corridor(agv_ids=("Otto",), linen=CartType(cost=1, ids=("L7",))))
    site.request("R1", ROUND[0])
    site.run_to(now)
    assert "nearest known name is 'Depot'" in site.send("agv-out-of-service", agv="Otto", place="Depo")["reason"]
    assert site.fixer.gauges().agvs_in_service == 1
    site.send("cart-withdrawn", cart="L7")
    assert "nearest known name is 'Depot'" in site.send("cart-returned", cart="L7", place="Depo")["reason"]


@pytest.mark.parametrize("now", [120, 500])
def test_staff_are_asked_in_time_to_bring_the_cart_that_replaces_a_withdrawn_one(now):
    site = LiveSite()
    site.request("R1", *ROUND)
    site.run_to(now)
    site.send("cart-withdrawn", cart="linen-1")
    site.run_to(880)  # the depot is 120 s from B
    (move,) = site.said("cart-move-needed", request="R1", task=2, cart="linen-2", replaces="linen-1")
    assert (move["from"], move["to"], site.seconds(move["by"])) == ("Depot", "B", 1000)
    site.run_to(5000)
    assert len(site.said("cart-move-needed")) == 1 and site.said("request-delivered", late_seconds=0)


@pytest.mark.parametrize("during_the_solve", [False, True])
def test_planning_goes_on_at_once_when_the_cause_of_its_failure_is_cancelled(during_the_solve):
    site = LiveSite()
    site.routing = False
    site.request("bad", ROUND[1])
    site.request("R1", ROUND[2])
    for _ in range(7):
        while not site.snapshots:
            site.run_to(site.now + 1)
        snapshot, site.snapshots = site.awaited()[0], []
        if during_the_solve and len(site.said("planning-failed")) == 6:
            site.send("transport-cancelled", request="bad")
        site.answer(snapshot.id, b"no plan")
    site.routing = True
    site.solve() if during_the_solve else site.send("transport-cancelled", request="bad")
    assert len(site.said("planning-failed")) == 7 and site.said("request-planned", request="R1")
