"""A live site's history: the one that it is given, and its own days."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, on_demand, with_parking
from wardflow_schemas.codec import pack
from wardflow_schemas.history import MAX_HISTORY_DAYS, MAX_HISTORY_TASKS, MAX_PAST_DAY_TASKS, PastTask, past_day
from wardflow_services.fixer.model.memory import OrderMemory

DAY, NOON = 86_400, 43_200
SITE = corridor(agv_ids=("Ann",))
RUSH = past_day([on_demand("rush", "D", "Depot", NOON + 2000, 250)], SITE)


def rush(live, day):
    """The seconds that an order at D waits. It leaves the AGV at the depot, 240 s away."""
    live.run_to(at := day * DAY + 2000)
    live.request(f"rush-{day}", ("D", "Depot", at, at + 250))
    live.run_to(at + 1000)
    return live.times(live.said("task-dispatched", request=f"rush-{day}")[-1])[1] - at


def test_a_given_history_parks_an_agv_before_the_first_order():
    live = LiveSite(SITE)
    live.configure(SITE, past_days=pack((RUSH,)))
    live.restart()
    assert rush(live, 0) < 5
    assert live.said("agv-sent")[0]["to"] == "D"


def test_a_site_learns_from_its_own_day_and_keeps_that_through_a_restart():
    live = LiveSite(with_parking(SITE, {"Depot": 1, "D": 1}, linger=None))
    assert rush(live, 0) >= 240
    live.restart()
    live.run_to(DAY - 10_000)
    live.restart()
    assert rush(live, 1) < 5
    assert not live.rejected


def test_a_fleet_that_has_asked_for_no_parking_is_sent_no_move():
    live = LiveSite(SITE)
    assert min(rush(live, 0), rush(live, 1)) >= 240
    assert not live.said("agv-sent")


def test_settings_without_the_history_take_it_away():
    live = LiveSite(SITE, began=LiveSite().began - 7200)
    live.configure(SITE, past_days=pack((RUSH,)))
    live.configure(SITE)
    live.run_to(DAY)
    assert not live.said("agv-sent")


@pytest.mark.parametrize(
    ("history", "cause"), [(b"junk", "cannot be read"), (pack((RUSH,) * (MAX_HISTORY_DAYS + 1)), "more days")]
)
def test_a_faulty_history_is_refused(history, cause):
    live = LiveSite(SITE)
    live.configure(SITE, past_days=history)
    assert cause in live.said("site-refused")[0]["reason"]


@pytest.mark.parametrize(
    ("tasks", "days"), [(1, MAX_HISTORY_DAYS), (MAX_PAST_DAY_TASKS, MAX_HISTORY_TASKS // MAX_PAST_DAY_TASKS)]
)
def test_the_oldest_days_are_forgotten(tasks, days):
    memory = OrderMemory()
    for day in range(1, 21):
        memory.today = [PastTask("A", "B", day, day, day, "routine")] * tasks
        last = pack(memory.today)
        memory.turn_to(day)
    assert (len(memory.learnt), memory.learnt[0].tasks) == (days, last)
