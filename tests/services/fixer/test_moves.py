"""Carries, parks and charges take a task's path. Places lie 60 s apart, and a pickup and a drop-off take 10 s each."""

import pytest
from msgspec.structs import replace

from tests.support import moves
from tests.support.live_site import LiveSite
from tests.support.wards import corridor, request, verdict
from wardflow_schemas.day import AbandonedMove, Incident, Move
from wardflow_schemas.options import Options
from wardflow_services.fixer.model.site_index import InputRefused
from wardflow_services.replay.client import run_day

BOTH_COMPLETIONS = pytest.mark.parametrize("completion", ["clock", "fleet"])


def ward(completion="clock", ids=("Otto",), **settings):
    live = LiveSite(corridor(agv_ids=ids, completion=completion, **settings))
    for name in ids:
        live.send("agv-reported", agv=name)
    return live


def unfinished(live):
    return moves.within(live, lambda context: list(context.state.moves))


@BOTH_COMPLETIONS
@pytest.mark.parametrize(
    ("purpose", "places", "fields", "cart", "end"),
    [
        ("park", ["B"], {}, None, 200),
        ("charge", ["B"], {"stay": 300}, None, 500),
        ("carry", ["B", "C"], {"cart_type": "linen"}, "linen-1", 280),
    ],
)
def test_a_move_is_sent_once_and_the_next_task_sets_out_from_its_end(completion, purpose, places, fields, cart, end):
    live = ward(completion)
    move = moves.send(live, purpose, *places, at=200, **fields)
    live.restart()
    live.run_to(end - 1)
    (sent,) = live.said("agv-sent")
    assert (sent["move"], sent["agv"], sent["purpose"], sent["cart"]) == (move, "Otto", purpose, cart)
    assert (sent["from"], sent["to"], live.times(sent), sent["replaces"]) == ("B", places[-1], (80, 200, end), None)
    (shown,) = live.view().agvs[0].moves
    assert (shown.id, shown.stage, shown.end - live.began) == (move, "dispatched", end)
    assert (live.fixer.gauges().agvs_in_use, live.fixer.gauges().locked_tasks) == (1, 0)

    live.run_to(end + 100)
    awaits_the_fleet = completion == "fleet" and purpose != "charge"
    assert unfinished(live) == [move] * awaits_the_fleet
    answer = live.send("move-ended", move=move)
    is_accepted = awaits_the_fleet or purpose == "charge"
    assert (answer["type"], answer["move"]) == ("report-accepted" if is_accepted else "report-refused", move)
    live.request("R", (places[-1], "A", 1000, 1000))
    live.run_to(1000)
    assert live.times(live.said("task-dispatched")[0])[:2] == (1000, 1000)
    assert not [each for each in live.told if each.get("request") == move], "the wards hear nothing of a move"


def test_a_repeated_start_of_a_move_is_accepted_as_no_news():
    live = ward("fleet")
    move = moves.send(live, "carry", "B", "C", at=200, cart_type="linen")
    for now in (200, 230):
        live.run_to(now)
        assert live.send("move-started", move=move)["type"] == "report-accepted"
    live.run_to(240)
    assert live.view().agvs[0].moves[0].end - live.began == 280


def test_a_bound_move_stays_with_its_agv_though_another_is_nearer():
    live = ward(ids=("Otto", "Nora"))
    live.send("agv-reported", agv="Nora", place="D")
    moves.send(live, "charge", "D", at=300, stay=60, agv="Otto")
    moves.send(live, "park", "C", at=600)
    live.run_to(100)
    (sent,) = live.said("agv-sent")
    assert (sent["agv"], live.times(sent)) == ("Otto", (60, 300, 360))


def test_the_search_moves_a_charge_behind_a_task_that_cannot_wait():
    live = ward()
    moves.send(live, "charge", "A", at=200, slack=3000, stay=600, agv="Otto")
    live.request("R", ("A", "B", 300, 300))
    live.run_to(1000)
    assert live.times(live.said("task-dispatched")[0]) == (240, 300, 380)
    assert live.times(live.said("agv-sent")[0]) == (380, 440, 1040)


def test_a_carry_takes_a_cart_from_one_request_to_the_next_and_is_corrected_when_the_cart_is_late():
    live = ward(ids=("Otto", "Nora"), cart_reuse="same-place")
    live.request("R1", ("A", "D", 100, 100))
    live.run_to(40)
    (idle,) = {"Otto", "Nora"} - {live.said("task-dispatched")[0]["agv"]}
    move = moves.send(live, "carry", "D", "B", at=300, cart_type="linen", agv=idle)
    live.request("R2", ("B", "A", 900, 900))
    live.run_to(150)
    live.send("task-delayed", request="R1", task=1, seconds=50)
    live.run_to(1000)
    first, corrected = live.said("agv-sent", move=move)
    assert (live.times(first), live.times(corrected)) == ((60, 300, 440), (60, 350, 490))
    assert corrected["replaces"] == first["id"]
    assert {each["cart"] for each in [first, *live.said("task-dispatched")]} == {"linen-1"}
    assert not live.said("cart-move-needed")


def test_a_dropped_move_is_withdrawn_only_if_it_was_sent():
    live = ward()
    sent, open_ = moves.send(live, "charge", "A", at=100, stay=900), moves.send(live, "park", "B", at=2000)
    live.run_to(200)
    live.request("R", ("A", "B", 300, 300))
    moves.drop(live, open_)
    moves.drop(live, sent)
    live.run_to(3000)
    (order,), (withdrawn,) = live.said("agv-sent"), live.said("move-withdrawn")
    assert (withdrawn["move"], withdrawn["replaces"], withdrawn["started"]) == (sent, order["id"], True)
    assert live.times(live.said("task-dispatched")[0]) == (300, 300, 380)


@BOTH_COMPLETIONS
def test_a_failed_carry_is_taken_up_where_its_cart_stands_and_a_failed_park_is_over(completion):
    live = ward(completion)
    carry = moves.send(live, "carry", "A", "D", at=100, cart_type="linen")
    live.run_to(105)
    assert live.send("move-started", move=carry)["type"] == "report-accepted"
    live.run_to(180)
    live.send("move-failed", move=carry, place="B")
    live.run_to(200)
    again = live.said("agv-sent", move=carry)[-1]
    assert (again["from"], again["cart"], again["replaces"]) == ("B", "linen-1", None)
    live.send("move-ended", move=carry)

    park = moves.send(live, "park", "A", at=400)
    live.run_to(300)
    live.send("move-failed", move=park)
    assert [each["move"] for each in live.said("move-withdrawn")] == [carry, park]
    assert unfinished(live) == []


def test_an_agv_that_leaves_service_loses_its_own_moves_and_hands_on_the_others():
    live = ward(ids=("Otto", "Nora"))
    charge = moves.send(live, "charge", "A", at=100, stay=300, agv="Otto")
    moves.send(live, "park", "B", at=600, agv="Otto")
    anyones = moves.send(live, "park", "C", at=700)
    live.run_to(150)
    live.send("agv-out-of-service", agv="Otto")
    live.run_to(1000)
    assert [(each["move"], each["agv"]) for each in live.said("agv-sent")] == [(charge, "Otto"), (anyones, "Nora")]
    assert live.said("move-withdrawn", move=charge, reason="Otto is out of service")
    assert not live.said("planning-failed")


def test_a_move_gives_way_to_new_settings():
    live = ward()
    move = moves.send(live, "park", "D", at=300)
    live.run_to(100)
    travel = tuple(row[:4] for row in live.site.travel_seconds[:4])
    live.configure(replace(live.site, version=1, places=live.site.places[:4], travel_seconds=travel))
    assert live.said("site-accepted", version=1)
    assert live.said("move-withdrawn", move=move, reason="the place 'D' is gone")


def test_a_move_that_the_site_does_not_allow_is_not_added():
    live = ward(legs={(place, "D"): None for place in ("Depot", "A", "B", "C")})
    with pytest.raises(InputRefused, match="no way from 'Depot' to 'D'"):
        moves.send(live, "park", "D", at=300)
    with pytest.raises(InputRefused, match="the nearest known name is 'linen'"):
        moves.send(live, "carry", "A", "B", at=300, cart_type="linnen")
    with pytest.raises(ValueError, match="a carry has a destination"):
        moves.send(live, "park", "A", "B", at=300)
    assert unfinished(live) == []


def test_a_request_may_have_the_id_of_a_move():
    live = ward()
    move = moves.send(live, "park", "A", at=100)
    live.request(move, ("A", "B", 300, 300))
    live.run_to(400)
    assert len(live.said("agv-sent")) == len(live.said("request-delivered", request=move)) == 1


def replay_with_moves(site, options, incidents=()):
    def add_moves(context):
        began = context.mode.day_start
        moves.add(context, began, "carry", "B", "C", at=300, cart_type="linen")
        moves.add(context, began, "charge", "D", at=500, stay=200)
        moves.add(context, began, "park", "C", at=800)

    day = [request("R1", ("A", "B", 100, 100)), request("R2", ("C", "A", 2000, 2000))]
    with moves.once_before_planning(add_moves):
        outcome = run_day(site, day, options, incidents=incidents)
    assert verdict(site, day, options, outcome).broken == ()
    return outcome


def row(purpose, cart, origin, destination, depart, start, end):
    fields = {"origin": origin, "destination": destination, "depart": depart, "start": start, "end": end}
    return Move(agv="AGV-1", purpose=purpose, cart=cart, **fields)


@pytest.mark.parametrize(
    ("method", "completion"), [("fast", "clock"), ("fast", "fleet"), ("paper", "clock"), ("exact", "clock")]
)
def test_a_replay_returns_its_moves(method, completion):
    site = corridor(cart_reuse="same-place", completion=completion)
    outcome = replay_with_moves(site, Options(iterations=30, method=method))
    assert outcome.moves == (
        row("carry", "linen-1", "B", "C", 300, 300, 380),
        row("charge", None, "D", "D", 440, 500, 700),
        row("park", None, "C", "C", 740, 800, 800),
    )
    assert [(task.cart, task.depart) for task in outcome.schedule] == [("linen-1", 40), ("linen-1", 2000)]


def test_a_replay_returns_a_withdrawn_move_apart():
    breakdown = Incident(kind="agv-out", time=600, agv="AGV-1", seconds=10)
    outcome = replay_with_moves(corridor(cart_reuse="same-place"), Options(iterations=30, agvs=1), [breakdown])
    charge = row("charge", None, "D", "D", 440, 500, 700)
    assert outcome.abandoned_moves == (AbandonedMove(move=charge, at=600, started=True),)
    assert [move.purpose for move in outcome.moves] == ["carry", "park"]
