"""Missing legs on a live site."""

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, dead_end


def test_an_empty_leg_goes_round_a_missing_one():
    live = LiveSite(corridor(legs={("B", "D"): None}), agvs=1)
    live.request("first", ("A", "B", 100, 100))
    live.request("second", ("D", "C", 300, 300))
    live.run_to(1000)
    assert [live.times(order)[:2] for order in live.said("task-dispatched")] == [(40, 100), (180, 300)]
    assert not live.said("planning-failed")


def stranded_at_b(**options):
    live = LiveSite(**options)
    live.request("first", ("A", "B", 100, 100))
    live.run_to(200)
    live.configure(corridor(legs=dead_end("B"), version=1))
    live.request("held", ("C", "D", 600, 5000))
    return live


def test_a_task_that_no_agv_can_reach_is_held_and_named_once_and_served_when_one_can():
    live = stranded_at_b(agvs=1)
    live.request("also held", ("A", "C", 600, 5000))
    live.run_to(1000)
    assert [notice["reason"] for notice in live.said("planning-failed")] == [
        "task 1 of 'held' is held: no AGV that may do it has a way to 'C' from 'B'",
        "task 1 of 'also held' is held: no AGV that may do it has a way to 'A' from 'B'",
    ]
    live.configure(corridor(version=2))
    live.run_to(6000)
    assert len(live.said("request-delivered", late_seconds=0)) == 3


def test_another_agv_serves_what_a_stranded_one_cannot():
    live = stranded_at_b(agvs=2)
    live.run_to(1000)
    assert live.said("task-dispatched", request="held", agv="AGV-2") and not live.said("planning-failed")


def test_the_rest_is_planned_while_a_request_waits_for_its_own_agv():
    live = LiveSite(agvs=2, one_agv=True)
    live.request("round", ("A", "B", 100, 100), ("C", "D", 3000, 4000))
    live.run_to(200)
    live.configure(corridor(legs=dead_end("B"), version=1))
    live.request("other", ("C", "D", 600, 700))
    live.run_to(1000)
    assert live.said("request-delivered", request="other", late_seconds=0)
    assert ["task 2 of 'round' is held" in notice["reason"] for notice in live.said("planning-failed")] == [True]


def test_new_settings_leave_alone_a_carry_that_goes_round():
    settings = {"cart_reuse": "carried", "legs": {("B", "D"): None}}
    live = LiveSite(corridor(**settings), agvs=1)
    live.request("first", ("A", "B", 100, 100))
    live.request("later", ("D", "C", 2000, 2000))
    live.run_to(250)
    live.configure(corridor(version=1, **settings))
    live.run_to(3000)
    assert (len(live.said("agv-sent")), live.said("move-withdrawn")) == (1, [])


def test_new_settings_are_taken_while_a_task_that_was_broken_off_goes_round():
    legs = {("B", "D"): None}
    live = LiveSite(corridor(legs=legs), agvs=1)
    live.request("first", ("A", "D", 100, 100))
    live.run_to(180)
    live.send("task-failed", request="first", task=1, place="B")
    live.configure(corridor(legs=legs, version=1))
    live.run_to(1000)
    assert live.said("request-delivered") and not live.said("site-refused")


def test_settings_that_cut_a_cart_off_drop_its_carries_and_another_cart_serves():
    live = LiveSite(corridor(cart_reuse="carried"), agvs=2)
    live.request("first", ("A", "B", 100, 100))
    live.request("away", ("B", "A", 180, 180), cart_type="food")
    live.request("second", ("D", "C", 2000, 2000))
    live.request("third", ("A", "D", 3000, 3000))
    live.run_to(265)
    live.configure(corridor(cart_reuse="carried", legs=dead_end("B"), version=1))
    live.run_to(4000)
    assert not live.said("site-refused") and len(live.said("request-delivered", late_seconds=0)) == 4
