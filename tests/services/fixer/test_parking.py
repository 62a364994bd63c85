"""`[parking]` and `linger_seconds` on the fleet's word, where an AGV that idles at a station blocks the others."""

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, with_parking


def fleet(spaces, linger=30, agvs=("Ann",)):
    return LiveSite(with_parking(corridor(agv_ids=agvs, completion="fleet"), spaces, linger=linger))


def sent(live):
    return [(move["agv"], move["to"], live.times(move)[0]) for move in live.said("agv-sent")]


def deliver(live, request, at, task=1):
    live.run_to(at)
    assert live.send("task-ended", request=request, task=task)["type"] == "report-accepted"


def test_lingering_counts_from_the_fleets_word_and_the_next_leg_starts_from_the_space():
    live = fleet({"D": 1})
    live.request("R1", ("A", "B", 100, 200))
    deliver(live, "R1", 400)
    live.run_to(500)
    assert sent(live) == [("Ann", "D", 430)]
    live.request("R2", ("A", "B", 1000, 1000))
    live.run_to(550)
    live.send("agv-reported", agv="Ann", place="D")
    live.run_to(1000)
    assert live.times(live.said("task-dispatched", request="R2")[0])[:2] == (820, 1000)


def test_work_that_comes_while_it_lingers_saves_the_trip():
    live = fleet({"D": 1})
    live.request("R1", ("A", "B", 100, 200))
    deliver(live, "R1", 180)
    live.run_to(190)
    live.request("R2", ("B", "A", 190, 500))
    live.run_to(260)
    assert live.said("task-dispatched", request="R2") and not sent(live)


def test_agvs_that_are_first_heard_of_at_stations_get_a_space_each():
    live = fleet({"C": 1, "D": 1}, agvs=("Ann", "Bob", "Cy"))
    for agv, place in (("Ann", "B"), ("Bob", "A"), ("Cy", "C")):
        live.send("agv-reported", agv=agv, place=place)
    live.run_to(100)
    assert {move[:2] for move in sent(live)} in ({("Ann", "D"), ("Bob", "Depot")}, {("Bob", "D"), ("Ann", "Depot")})


def test_a_park_is_never_cut_short_for_new_work():
    live = fleet({"D": 1}, linger=0)
    live.request("R1", ("A", "B", 100, 200))
    deliver(live, "R1", 180)
    live.run_to(190)
    live.request("R2", ("B", "A", 190, 900), priority="stat")
    live.run_to(400)
    assert not live.said("move-withdrawn") and not live.said("task-dispatched", request="R2")
    live.send("move-ended", move=live.said("agv-sent")[0]["move"])
    live.run_to(410)
    assert live.said("task-dispatched", request="R2")


def test_an_agv_whose_cart_is_held_up_waits_in_a_space():
    live = fleet({"D": 2}, agvs=("Ann", "Bob"))
    live.send("agv-reported", agv="Bob", place="C")
    live.request("R1", ("Depot", "A", 5, 10), ("C", "B", 200, 2000))
    live.run_to(1000)
    assert ("Bob", "D") in [move[:2] for move in sent(live)]
    assert [order["task"] for order in live.said("task-dispatched")] == [1]


def test_a_park_that_fails_is_tried_again_but_not_at_once():
    live = fleet({"D": 1}, linger=0)
    live.send("agv-reported", agv="Ann", place="B")
    for second in range(1, 120):
        live.run_to(second)
        if len(live.said("agv-sent")) > len(live.said("report-accepted")):
            live.send("move-failed", move=live.said("agv-sent")[-1]["move"], place="B")
    assert 2 <= len(sent(live)) <= 5


def test_parks_outlast_a_restart_and_show_on_the_board():
    live = fleet({"D": 1})
    live.send("agv-reported", agv="Ann", place="B")
    live.run_to(15)
    live.restart()
    live.run_to(60)
    assert sent(live) == [("Ann", "D", 30)]
    assert [(move.purpose, move.destination) for move in live.view().agvs[0].moves] == [("park", "D")]
