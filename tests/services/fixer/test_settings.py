"""New versions of a live site, and what the board is shown."""

from msgspec.structs import replace

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.site import CartType

TRIP = ("A", "B", 1000, 1000)


def slower(**settings):
    return corridor(legs={("Depot", "A"): 500}, **settings)


def departure(site):
    site.run_to(2000)
    return site.times(site.said("task-dispatched")[0])[0]


def test_a_new_version_takes_effect_on_open_work():
    site = LiveSite()
    site.request("R1", TRIP)
    site.configure(slower(version=1))
    assert site.said("site-accepted", version=1) and departure(site) == 500


def test_an_older_version_or_edit_never_replaces_a_newer_one():
    site = LiveSite(corridor(version=2))
    site.configure(site.site, modified=2000.0)
    site.restart()
    site.configure(slower(version=1), modified=3000.0)
    site.configure(slower(version=2), modified=1000.0)
    site.request("R1", TRIP)
    assert [each["reason"] for each in site.said("site-refused")] == [
        "version 1 is older than version 2, which is in use",
        "this is an older edit of version 2 than the one in use",
    ]
    assert len(site.said("site-accepted")) == 1 and departure(site) == 940


def test_settings_that_would_strand_a_request_wait_until_it_has_ended():
    site = LiveSite()
    site.request("R1", TRIP)
    smaller = corridor(version=1, places=("Depot", "A"), travel_seconds=((0, 60), (60, 0)))
    for settings in (smaller, corridor(carts={"food": CartType(cost=1)}), corridor(legs={("A", "B"): None})):
        site.configure(settings)
    assert [
        each["reason"].removeprefix("request 'R1' is not finished, and ") for each in site.said("site-refused")
    ] == [
        "the place 'B' is gone",
        "the cart type 'linen' is gone",
        "there is no way from 'A' to 'B' but through other places, and a task needs a leg of its own",
    ]
    site.run_to(2000)
    site.configure(smaller)
    site.request("R2", ("A", "Depot", 3000, 3000))
    site.run_to(4000)
    assert site.said("request-delivered", request="R2", late_seconds=0)


def test_unusable_settings_are_refused():
    site = LiveSite(corridor(timezone="Mars/Olympus"))
    site.configure(corridor(agv_ids=("Otto", "Otto")))
    reasons = [each["reason"] for each in site.said("site-refused")]
    assert reasons == ["the time zone 'Mars/Olympus' is unknown", "`ids` names 'Otto' twice"]
    assert not site.fixer.configured


def test_an_agv_or_cart_that_is_no_longer_listed_finishes_and_gets_no_more():
    site = LiveSite(corridor(agv_ids=("Otto",), linen=CartType(cost=1, ids=("L7",))))
    site.request("R1", ("A", "B", 100, 100), ("B", "C", 500, 500))
    site.request("R2", ("C", "D", 1000, 1000))
    site.run_to(120)
    site.configure(corridor(version=1, agv_ids=("Rita",), linen=CartType(cost=1, ids=("L8",))))
    site.run_to(2000)
    used = [(each["agv"], each["cart"]) for each in site.said("task-dispatched")]
    assert used == [("Otto", "L7"), ("Rita", "L7"), ("Rita", "L8")]


def test_the_view_shows_the_plan_and_why_requests_are_late_or_refused():
    site = LiveSite(replace(corridor(agv_ids=("Otto",)), version=3))
    site.request("R1", ("A", "B", 100, 100), priority="stat")
    site.request("R2", ("A", "B", 150, 150))
    site.request("R3", ("A", "Z", 150, 150))
    site.run_to(50)
    view = site.view()
    assert (view.site, view.version, view.planned_at, view.planning) == ("ward", 3, site.began, False)
    assert [(agv.name, agv.route) for agv in view.agvs] == [("Otto", (("R1", 1), ("R2", 1)))]
    tasks = [(task.stage, task.agv, task.start - task.latest) for each in view.requests for task in each.tasks]
    assert tasks == [("dispatched", "Otto", 0), ("open", "Otto", 90)]
    assert [(cart.name, cart.request) for cart in view.carts] == [("linen-1", "R1")]
    assert [(each.id, each.outcome, "'Z'" in each.reason) for each in view.ended] == [("R3", "refused", True)]
    site.run_to(1000)
    assert not site.view().requests
    assert [(each.id, each.late_seconds) for each in site.view().ended[1:]] == [("R1", 0), ("R2", 90)]


def test_settings_that_would_send_orders_to_made_up_names_are_refused():
    site = LiveSite(corridor(agv_ids=("Otto",)), agvs=2)
    site.configure(corridor(linen=CartType(cost=1, count=3, ids=("L7",))))
    assert [each["reason"] for each in site.said("site-refused")] == [
        "2 AGVs are asked for, but `ids` names only 1",
        "3 linen carts are asked for, but `ids` names only 1",
    ]
    assert not site.fixer.configured


def test_the_hospitals_settings_stand_against_a_restart_with_the_old_file():
    site = LiveSite(configure=False)
    site.configure(site.site, modified=site.began - 86_400)
    site.run_to(10)
    site.configure(slower())
    site.restart()
    site.configure(site.site, modified=site.began - 86_400)
    site.configure(site.site, modified=site.began + 20)  # the same file, copied by a new deployment
    site.request("R1", TRIP)
    assert len(site.said("site-refused")) == 2 and departure(site) == 500


def test_a_file_that_is_edited_after_the_hospitals_settings_replaces_them():
    site = LiveSite(slower())
    site.run_to(10)
    site.configure(corridor(), modified=site.began + 5)
    site.request("R1", TRIP)
    assert departure(site) == 940
