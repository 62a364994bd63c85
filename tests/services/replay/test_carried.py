"""`cart_reuse = "carried"`: an empty cart changes place only on an AGV. A task between neighbours takes 80 s."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, request, verdict
from wardflow_schemas.day import Incident
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_services.fixer.model.migrations import read_state
from wardflow_services.replay import run_day

FIRST = request("first", ("A", "B", 100, 100))  # leaves its cart at B at 180
LATER = request("later", ("D", "C", 2000, 2000))


def carried(**linen):
    return corridor(cart_reuse="carried", linen=CartType(**{"cost": 100} | linen))


def replayed(day, site=None, incidents=(), **options):
    site, chosen = site or carried(), Options(iterations=60, **options)
    outcome = run_day(site, day, chosen, incidents=incidents)
    found = verdict(site, day, chosen, outcome)
    assert (found.broken, found.cart_moves) == ((), 0)
    return found, outcome


def trips(outcome):
    return [(move.purpose, move.origin, move.destination, move.start, move.end) for move in outcome.moves]


@pytest.mark.parametrize("method", ["fast", "paper", "exact"])
@pytest.mark.parametrize(("release", "hindsight"), [(None, True), (None, False), (120, False)])
@pytest.mark.parametrize(("latest", "carts"), [(259, 2), (260, 1)])
def test_a_carry_is_timed_like_a_task_and_saves_a_cart_only_where_it_fits(method, release, hindsight, latest, carts):
    day = [FIRST, request("second", ("A", "D", 240, latest), release=release)]
    found, outcome = replayed(day, method=method, hindsight=hindsight)
    assert (found.agvs, found.carts) == (1, carts)
    assert trips(outcome) == [("carry", "B", "A", 180, 260)] * (carts == 1)


def test_the_exact_method_proves_nothing_of_a_day_with_carries():
    assert replayed([FIRST, LATER], method="exact", hindsight=True)[1].gap == 1


def test_no_agv_is_bought_to_save_a_cart_that_costs_less():
    busy = request("busy", ("B", "D", 180, 180), ("D", "A", 320, 320), cart_type="food")
    found, outcome = replayed([FIRST, busy, request("second", ("A", "B", 520, 520))])
    assert (found.agvs, found.carts_by_type["linen"], outcome.moves) == (1, 2, ())


def test_a_cart_that_costs_nothing_is_not_worth_a_carry():
    found, outcome = replayed([FIRST, LATER], carried(cost=0))
    assert (found.carts, outcome.moves) == (2, ())


def test_a_cart_at_hand_is_taken_before_one_that_must_be_carried():
    other = request("other", ("C", "D", 240, 240))
    found, outcome = replayed([FIRST, other, LATER])
    assert (found.carts, outcome.moves) == (2, ())


def test_a_carry_waits_for_the_hold_and_is_followed_by_none():
    _, outcome = replayed([FIRST, request("second", ("A", "B", 300, 400))], carried(count=1, hold_minutes=10), agvs=1)
    assert (trips(outcome), outcome.schedule[-1].start) == ([("carry", "B", "A", 780, 860)], 860)


@pytest.mark.parametrize(("cancelled_at", "carries"), [(150, 0), (200, 1)])
def test_a_cancelled_request_takes_its_carry_with_it_unless_the_cart_is_aboard(cancelled_at, carries):
    _, outcome = replayed([FIRST, LATER], incidents=[Incident(kind="cancel", time=cancelled_at, request="later")])
    assert len(outcome.moves) == carries


def test_a_carry_follows_a_cart_that_a_cancellation_leaves_elsewhere():
    day = [request("round", ("A", "B", 100, 100), ("B", "A", 900, 900)), LATER]
    found, outcome = replayed(day, incidents=[Incident(kind="cancel", time=500, request="round")])
    assert (found.carts, [trip[1:3] for trip in trips(outcome)]) == (1, [("B", "D")])


def test_a_carry_is_made_again_after_its_agv_breaks_down():
    breakdown = Incident(kind="agv-out", time=200, agv="AGV-1", seconds=300)
    found, outcome = replayed([FIRST, LATER], carried(count=1), [breakdown], agvs=1)
    assert (found.late, len(outcome.abandoned_moves), [move.destination for move in outcome.moves]) == ((), 1, ["D"])


def live_site(**settings):
    live = LiveSite(corridor(cart_reuse="carried", linen=CartType(cost=100, count=1), **settings), agvs=1)
    live.request("first", ("A", "B", 100, 100))
    live.request("later", ("D", "C", 2000, 2000))
    return live


def test_live_the_fleet_is_sent_for_the_cart_and_staff_are_asked_nothing():
    live = live_site()
    live.run_to(150)
    live.restart()
    live.run_to(3000)
    (sent,) = live.said("agv-sent")
    assert [sent[name] for name in ("purpose", "cart", "from", "to")] == ["carry", "linen-1", "B", "D"]
    assert live.times(sent) == (180, 180, 320)
    assert [live.times(order)[1] for order in live.said("task-dispatched")] == [100, 2000]
    assert not live.said("cart-move-needed") and not read_state(live.fixer.checkpoint()).moves


def test_live_a_carry_that_fails_on_the_way_goes_on_from_there():
    live = live_site()
    live.run_to(250)
    assert live.send("move-failed", move=live.said("agv-sent")[0]["move"], place="C")["type"] == "report-accepted"
    live.run_to(3000)
    assert [(sent["from"], sent["to"]) for sent in live.said("agv-sent")] == [("B", "D"), ("C", "D")]
    assert len(live.said("request-delivered", late_seconds=0)) == 2


def test_live_an_agv_on_its_way_to_a_cart_that_is_no_longer_wanted_is_called_back():
    live = LiveSite(carried(count=1), agvs=1)
    live.request("first", ("A", "B", 100, 100))
    live.request("away", ("B", "Depot", 180, 180), cart_type="food")
    live.run_to(400)
    live.request("later", ("D", "C", 2000, 2000))
    live.run_to(450)
    live.send("transport-cancelled", request="later")
    live.run_to(3000)
    assert (len(live.said("agv-sent")), [each["started"] for each in live.said("move-withdrawn")]) == (1, [False])


def test_live_a_site_can_go_back_to_staff_moves():
    live = live_site()
    live.run_to(50)
    live.configure(corridor(linen=CartType(cost=100, count=1), version=1))
    live.run_to(3000)
    assert (len(live.said("agv-sent")), len(live.said("cart-move-needed"))) == (0, 1)
    assert len(live.said("request-delivered", late_seconds=0)) == 2


def on_the_way_for_the_cart(agvs=1):
    """On the fleet's word. The first request has been delivered, and AGV-1 has been sent to carry its cart to D."""
    live = LiveSite(corridor(cart_reuse="carried", linen=CartType(cost=100, count=1), completion="fleet"), agvs=agvs)
    live.request("first", ("A", "B", 100, 100))
    live.request("later", ("D", "C", 2000, 2000))
    live.run_to(200)
    assert not live.said("agv-sent"), "the cart is not free until the fleet says so"
    live.send("task-ended", request="first", task=1)
    live.run_to(210)
    (sent,) = live.said("agv-sent")
    return live, sent


def test_on_the_fleets_word_a_task_waits_until_its_cart_is_reported_brought():
    live, sent = on_the_way_for_the_cart(agvs=2)
    live.send("move-started", move=sent["move"])
    live.run_to(2100)
    assert not live.said("task-dispatched", request="later")
    live.send("move-ended", move=sent["move"])
    live.run_to(2110)
    assert live.said("task-dispatched", request="later", cart="linen-1", agv="AGV-1")


def test_on_the_fleets_word_a_carry_that_was_sent_outlives_its_request():
    live, sent = on_the_way_for_the_cart()
    live.send("transport-cancelled", request="later")
    live.run_to(340)
    assert live.send("move-ended", move=sent["move"])["type"] == "report-accepted"
    live.request("next", ("D", "A", 600, 600))
    live.run_to(700)
    assert live.said("task-dispatched", request="next", cart="linen-1", late_seconds=0)
    assert (len(live.said("agv-sent")), live.said("move-withdrawn")) == (1, [])


@pytest.mark.parametrize(("is_aboard", "fetched_from"), [(False, "B"), (True, "C")])
def test_on_the_fleets_word_a_spare_fetches_the_cart_from_where_a_failed_carry_left_it(is_aboard, fetched_from):
    live, sent = on_the_way_for_the_cart(agvs=2)
    if is_aboard:
        live.send("move-started", move=sent["move"])
    live.run_to(270)
    live.send("agv-out-of-service", agv="AGV-1", place="C")
    live.run_to(300)
    assert [live.said("agv-sent")[-1][name] for name in ("agv", "from", "to")] == ["AGV-2", fetched_from, "D"]
    assert not live.said("cart-move-needed")
