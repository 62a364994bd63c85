"""The page in a real browser."""

import json
import re
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.services.board.served import served
from tests.support.broker import PATIENCE, running_up
from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow import example
from wardflow.files import read_day, read_site
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.replay import run_day

pytestmark = pytest.mark.system
expect.set_options(timeout=PATIENCE * 1000)

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def page(browser):
    """A tablet in another time zone. A script error, an alert or a request to another server fails the test."""
    page = browser.new_page(viewport={"width": 1024, "height": 768}, timezone_id="Asia/Tokyo")
    page.set_default_timeout(PATIENCE * 1000)
    faults, servers = [], set()
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("data:") or servers.add(request.url.split("/")[2]))
    yield page
    page.close()
    assert (faults, len(servers)) == ([], 1)


def fill_in(page, name, origin, destination, ready=None):
    page.get_by_role("button", name="New request").click()
    page.get_by_label("Cart type").select_option("linen")
    page.get_by_label("Request id").fill(name)
    page.get_by_label("From", exact=True).fill(origin)
    page.get_by_label("To", exact=True).fill(destination)
    if ready:
        page.get_by_label("Ready at").fill(f"{ready:%H:%M}")
        page.get_by_label("On", exact=True).fill(f"{ready:%Y-%m-%d}")


def press(page, name):
    page.get_by_role("button", name=name).click()


def figure(page, name):
    return page.locator(f"[data-figure={name}] b")


def soon(hours):
    return datetime.now(ZoneInfo("America/Toronto")).replace(second=0, microsecond=0) + timedelta(hours=hours)


def test_on_wardflow_up_a_request_is_planned_and_dispatched_another_cancelled_and_a_replay_followed(page, tmp_path):
    side = page.locator("#side")
    with running_up(tmp_path, None, "--iterations", 20) as up:
        page.goto(up.url)
        fill_in(page, "sheets", "Clean linen", "ward a5 west")
        press(page, "Send request")
        expect(side).to_contain_text("Planned for")
        expect(side).to_contain_text("Task 1 dispatched: AGV-1 with linen-1")
        expect(page.locator("[data-agv=AGV-1] .bar.dispatched")).to_have_text("sheets")
        expect(page.locator("[data-agv=AGV-1] .who")).to_contain_text(re.compile("To .* (for|with) linen-1"))

        fill_in(page, "towels", "Clean linen", "Ward A5 West", soon(5))
        press(page, "Send request")
        expect(side.locator(".task .chip")).to_have_text("Planned")
        expect(figure(page, "open")).to_have_text("1")
        press(page, "Cancel request")
        press(page, "Yes, cancel it")
        expect(side).to_contain_text("Cancellation accepted")
        expect(figure(page, "open")).to_have_text("0")
        expect(figure(page, "took")).to_have_text(re.compile(r"\d+\.\d\d s"))

        site = read_site(example.SITE)
        day = read_day(example.SITE.with_name("small-25.csv"), site)[:3]
        with connect(up.broker) as bus:
            run_day(site, day, Options(iterations=20), bus=bus)
        expect(page.locator("#source option")).to_have_count(2)
        page.get_by_label("Site or replay").select_option(index=1)
        expect(page.locator("#clock")).to_contain_text("5 Jan")
        press(page, "Ended")
        expect(side.locator(".chip.good")).to_have_count(3)
        expect(page.get_by_role("button", name="New request")).to_be_disabled()


def test_late_and_refused_requests_show_their_reasons_and_users_text_stays_text(page):
    site = LiveSite(corridor(agv_ids=(MARKUP,)), began=int(time.time()))
    site.request("first", ("A", "D", 60, 70), priority="stat")
    site.request(MARKUP, ("A", "B", 60, 120))  # its AGV is back from D at 60 + 200 + 180
    site.request("lost", ("A", f"{MARKUP} ward", 600, 900))
    site.run_to(10)  # the first dispatch names the AGV
    with served(site) as board:
        page.goto(board.url)
        late = page.locator("[data-list=Late] .item")
        expect(late).to_contain_text(f"{MARKUP}5 min late")
        expect(late).to_contain_text(f"{MARKUP} is busy until")
        expect(page.locator("[data-list=Refused]")).to_contain_text(f"the place '{MARKUP} ward' is unknown")
        expect(page.locator(".bar.late")).to_have_count(1)
        assert page.locator("main img").count() == 0
        press(page, "Mark as seen")
        page.reload()
        expect(figure(page, "refused")).to_have_text("0")

        page.get_by_role("searchbox").fill("FIR")
        expect(page.locator("#side .item b")).to_have_text(["first"])
        expect(page.locator(".bar:not(.faded)")).to_have_text(["▲ first"])


def test_the_form_asks_for_the_token_keeps_a_refused_request_and_uses_the_sites_clock(page):
    ready = soon(3)
    with served(bind="0.0.0.0", token="sésame") as board:
        page.goto(board.url)
        form = page.locator("#request-dialog")
        fill_in(page, "R1", "A", "Dpot", ready)
        form.get_by_label("Token").fill("wrong")
        press(page, "Send request")
        expect(form.get_by_role("alert")).to_contain_text("token is missing or wrong")
        form.get_by_label("Token").fill("sésame")
        press(page, "Send request")
        expect(form.get_by_role("alert")).to_contain_text("nearest known name is 'Depot'")
        form.get_by_label("To", exact=True).fill("B")
        press(page, "Add a task")
        form.get_by_label("To", exact=True).last.fill("C")
        form.get_by_label("Pick up within").last.fill("600")
        press(page, "Send request")
        expect(page.locator("#side .task b")).to_have_text(["1. A → B", "2. B → C"])
        expect(page.locator("#side .task").first).to_contain_text(f"{ready:%H:%M}–")
        earliest = json.loads(board.sent[-1].value)["tasks"][0]["earliest"]
        assert datetime.fromisoformat(earliest).astimezone(ready.tzinfo) == ready


def test_the_page_keeps_the_last_plan_while_the_board_is_away_and_recovers(page):
    with served() as board:
        board.post(board.request())
        page.goto(board.url)
        expect(figure(page, "open")).to_have_text("1")
        board.stop()
        expect(page.locator("#banners")).to_contain_text("This is the last plan seen")
        expect(page.locator(".bar")).to_have_text("R1")
        board.site.request("R2", ("A", "B", 600, 900))
        board.start()
        expect(figure(page, "open")).to_have_text("2")
        expect(page.locator("#banners")).to_be_empty()
        board.broker_up = False
        expect(page.locator("#banners")).to_contain_text("the broker is away")


def test_the_desk_is_told_of_carts_to_move_and_of_work_that_has_no_agv(page):
    site = LiveSite(corridor(agv_ids=("Ada",), linen=CartType(cost=100, count=1)), began=int(time.time()) - 400)
    site.request("first", ("A", "D", 65, 65))
    site.request("second", ("A", "B", 560, 3000))  # the only cart needs 180 s from D, so staff set out at 380
    site.run_to(400)
    with served(site) as board:
        page.goto(board.url)
        expect(page.locator("[data-list^='Carts for staff']")).to_contain_text("linen-1: D → A")
        press(page, "Carts in use")
        expect(page.locator("[data-list=linen] .item")).to_contain_text("linen-1In use")
        site.send("agv-out-of-service", agv="Ada")
        board.catch_up()
        expect(page.locator("[data-agv=Ada]")).to_contain_text("Out of service")
        press(page, "Attention")
        expect(page.locator("[data-list^=Waiting] .item b")).to_have_text(["second"])


def test_a_plan_that_has_stopped_moving_is_flagged(page):
    site = LiveSite(began=int(time.time()) - 3600)
    site.request("R1", ("A", "B", 600, 900))
    with served(site) as board:
        page.goto(board.url)
        expect(page.locator("#banners")).to_contain_text("Work is overdue")


def test_an_agvs_trouble_is_shown_as_text_until_it_is_over(page):
    site = LiveSite(corridor(agv_ids=("Ada", "Bob")), began=int(time.time()) - 60)
    site.send("agv-reported", agv="Bob", trouble="waits behind Ada")
    site.send("agv-reported", agv="Ada", trouble="makes <b>no</b> progress")
    site.run_to(20)
    with served(site) as board:
        page.goto(board.url)
        expect(page.locator("#banners p")).to_have_text(["Ada makes <b>no</b> progress.", "Bob waits behind Ada."])
        site.send("agv-reported", agv="Ada", trouble="")
        site.send("agv-reported", agv="Bob", battery=0.5)
        site.run_to(40)
        board.catch_up()
        expect(page.locator("#banners p")).to_have_text(["Bob waits behind Ada."])
