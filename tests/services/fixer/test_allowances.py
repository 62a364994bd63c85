"""A live site in a tower. Without a wait for the lift, a task from the store to the ward takes 120 s."""

from msgspec.structs import replace

from tests.support.buildings import AGV, tower
from tests.support.live_site import LiveSite

FIRST_GUESS = 30  # the car comes 4 floors at 5 s, and is busy for half a ride's 20 s


def live_tower(*agvs):
    return LiveSite(replace(tower(completion="fleet"), agv=replace(AGV, ids=agvs)))


def carry_out(live, name, at, seconds):
    """Returns how long the dispatch expected the task to take."""
    live.run_to(at - 600)
    live.request(name, ("Store", "Ward", at, at + 300))
    live.run_to(at)
    live.send("task-started", request=name, task=1)
    live.run_to(at + seconds)
    live.send("task-ended", request=name, task=1)
    _, start, end = live.times(live.said("task-dispatched", request=name)[0])
    return end - start


def test_the_wait_for_a_lift_is_first_guessed_then_learnt_and_outlasts_a_restart():
    live = live_tower("Otto")
    expected = [carry_out(live, f"R{number}", 1000 * number, 120 + 90) for number in range(1, 61)]
    assert expected[0] == 120 + FIRST_GUESS and expected == sorted(expected)
    live.restart()
    assert 120 + 80 <= carry_out(live, "last", 70_000, 120) <= 120 + 90


def test_a_second_agv_is_sent_where_the_first_would_leave_no_slack():
    live = live_tower("Otto", "Ida")
    live.request("R1", ("Store", "Ward", 600, 600))
    live.request("R2", ("Ward", "Store", 600, 600 + 120 + FIRST_GUESS + 5))
    live.run_to(700)
    assert {order["agv"] for order in live.said("task-dispatched")} == {"Otto", "Ida"}


def test_reports_that_press_no_task_cause_no_search():
    live = live_tower("Otto")
    live.request("later", ("Ward", "Store", 2000, 4000))
    carry_out(live, "R", 600, 120 + 150)
    live.run_to(1500)
    assert len(live.adopted) == 2  # one for each request


def test_a_task_behind_an_agv_that_is_held_up_goes_to_another():
    live = live_tower("Otto", "Ida")
    live.request("R1", ("Store", "Ward", 600, 600))
    live.request("R2", ("Ward", "Store", 800, 1100))
    live.run_to(600)
    assert [len(agv.route) for agv in live.view().agvs] == [2, 0]
    live.send("task-started", request="R1", task=1)
    live.run_to(1100)
    first, second = live.said("task-dispatched")
    assert first["agv"] != second["agv"] and second["late_seconds"] == 0
