"""A live site with batteries. Places lie 60 s apart; a battery runs for 100 minutes and fills in 20."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from tests.support.buildings import with_batteries
from tests.support.live_site import LiveSite
from tests.support.wards import with_parking
from wardflow_services.observability.fixer_metrics import SiteGauges


def live_with(levels, chargers=None, completion="fleet"):
    live = LiveSite(with_batteries(tuple(levels), chargers or {"B": 1}, completion=completion))
    for agv, level in levels.items():
        live.send("agv-reported", agv=agv, place="Depot", battery=level)
    return live


def charges(live):
    """Each charge's last order: the AGV, the place, and from when to when the charger is its own."""
    last = {order["move"]: order for order in live.said("agv-sent", purpose="charge")}
    cut = {each["move"]: live.seconds(each["at"]) for each in live.said("move-withdrawn")}
    times = {move: live.times(order) for move, order in last.items()}
    return [(order["agv"], order["to"], times[move][0], cut.get(move, times[move][2])) for move, order in last.items()]


def test_an_agv_at_its_reserve_is_sent_to_the_nearest_charger_and_a_full_one_is_not():
    live = live_with({"Otto": 0.2, "Ida": 1}, {"B": 1, "D": 1})
    live.run_to(3600)
    assert {(agv, place) for agv, place, *_ in charges(live)} == {("Otto", "B")}
    assert live.fixer.gauges().batteries["Otto"] > 0.9


def test_a_task_that_would_take_an_agv_below_its_reserve_goes_to_another():
    live = live_with({"Otto": 0.22, "Ida": 0.9})
    live.send("agv-reported", agv="Otto", place="C")
    live.request("R", ("C", "A", 0, 200))
    live.run_to(400)
    (order,) = live.said("task-dispatched")
    assert (order["agv"], order["late_seconds"]) == ("Ida", 0)


def test_the_only_agv_charges_first_though_that_makes_its_task_late():
    live = live_with({"Otto": 0.21})
    live.request("R", ("A", "D", 0, 100))
    live.run_to(1200)
    (order,) = live.said("task-dispatched")
    assert 0 < charges(live)[0][3] <= live.times(order)[0] and live.said("request-late")


@pytest.mark.parametrize("completion", ["fleet", "clock"])
def test_agvs_take_turns_at_one_charger_the_emptiest_first(completion):
    live = live_with({"Otto": 0.3, "Ida": 0.1, "Max": 0.25}, completion=completion)
    live.run_to(900)
    live.restart()
    live.run_to(3 * 3600)
    stays = charges(live)
    assert list(dict.fromkeys(agv for agv, *_ in stays)) == ["Ida", "Max", "Otto"]
    assert all(before[3] <= after[2] for before, after in pairwise(stays))
    assert min(live.fixer.gauges().batteries.values()) > 0.6


def waiting_at_a_station(completion):
    """Ida has the only charger. Otto needs it too, and stands at C, where it may stay for 30 s."""
    site = with_batteries(("Ida", "Otto"), {"A": 1}, completion=completion)
    live = LiveSite(with_parking(site, {"Depot": 2, "D": 1}, linger=30))
    live.send("agv-reported", agv="Ida", place="Depot", battery=0.05)
    live.run_to(1)
    live.send("agv-reported", agv="Otto", place="C", battery=0.15)
    return live


@pytest.mark.parametrize("completion", ["fleet", "clock"])
def test_an_agv_that_finds_no_charger_free_parks_and_takes_no_work_until_it_has_charged(completion):
    live = waiting_at_a_station(completion)
    live.run_to(91)
    (park,) = live.said("agv-sent", agv="Otto")
    assert (park["purpose"], park["to"], live.times(park)) == ("park", "D", (31, 91, 91))
    live.send("agv-reported", agv="Otto", place="D")
    live.request("R", ("D", "C", 100, 400))
    live.restart()
    live.run_to(1800)
    ida, otto = charges(live)[:2]
    assert (ida[0], otto[0], otto[2]) == ("Ida", "Otto", pytest.approx(ida[3], abs=1))
    (order,) = live.said("task-dispatched")
    assert live.times(order)[0] >= {"Ida": ida, "Otto": otto}[order["agv"]][3]
    assert live.rejected == []


def test_a_waiting_agv_sets_out_as_soon_as_a_charge_ends_early():
    live = waiting_at_a_station("clock")
    live.run_to(150)
    live.send("move-ended", move=live.said("agv-sent", agv="Ida")[0]["move"])
    live.send("agv-reported", agv="Ida", battery=0.9)
    live.run_to(151)
    assert [agv for agv, *_ in charges(live)] == ["Ida", "Otto"]


@pytest.mark.parametrize("completion", ["fleet", "clock"])
def test_the_fleets_word_on_a_charge_whose_time_is_up_is_accepted_and_changes_nothing(completion):
    live = live_with({"Otto": 0.2}, completion=completion)
    live.run_to(3600)
    move, orders = live.said("agv-sent")[0]["move"], live.said("agv-sent")
    live.restart()
    assert [live.send(kind, move=move)["type"] for kind in ("move-started", "move-ended")] == ["report-accepted"] * 2
    assert live.send("move-started", move="move-0-0")["type"] == "report-refused"
    live.run_to(3700)
    assert live.said("agv-sent") == orders


def test_the_fleet_fills_up_before_a_peak_and_not_without_one():
    quiet, busy = live_with({"Otto": 0.8}), live_with({"Otto": 0.8})
    for number in range(8):
        busy.request(f"R{number}", ("A", "D", 2400 + 400 * number, 2700 + 400 * number))
    quiet.run_to(2000)
    busy.run_to(2000)
    assert charges(quiet) == []
    assert busy.fixer.gauges().batteries["Otto"] > 0.95


def test_an_agv_that_charges_by_choice_is_called_off_for_a_task_that_would_be_late():
    live = live_with({"Otto": 0.5})
    live.run_to(130)
    live.send("agv-reported", agv="Otto", place="B", charging=True)
    live.request("R", ("A", "D", 130, 300))
    live.run_to(300)
    assert live.said("move-withdrawn")[0]["reason"] == "a task would be late"
    assert live.said("task-dispatched")[0]["late_seconds"] == 0


@pytest.mark.parametrize("left", [{}, {"D": 1}])
def test_a_charger_that_the_settings_no_longer_have_is_given_up(left):
    live = live_with({"Otto": 0.2})
    live.run_to(10)
    ((*_, until),) = charges(live)
    live.configure(replace(live.site, version=live.site.version + 1, chargers=left))
    live.run_to(3600)
    assert [end for _, place, _, end in charges(live) if place == "B"] == [until]


def test_the_metrics_and_the_view_show_levels_charging_and_the_reserve():
    live = live_with({"Otto": 0.1, "Ida": 0.9, "Max": 0.05})
    live.send("agv-out-of-service", agv="Max")
    live.run_to(120)
    live.send("agv-reported", agv="Otto", place="B", battery=0.08, charging=True)
    live.run_to(140)
    families = SiteGauges(lambda: {"ward": live.fixer}).collect()
    read = {(each.name, each.labels.get("agv")): each.value for family in families for each in family.samples}
    assert read["wardflow_agvs_charging", None] == read["wardflow_agvs_below_reserve", None] == 1
    assert (read["wardflow_battery_ratio", "Ida"], read["wardflow_battery_ratio", "Max"]) == (0.9, 0.05)
    view = live.view()
    assert (view.reserve, view.chargers) == (0.2, 1)
    assert [(agv.name, agv.charging) for agv in view.agvs] == [("Otto", True), ("Ida", False), ("Max", False)]
