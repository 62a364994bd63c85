"""An AGV's moves on the page, in a real browser."""

import time

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from tests.services.board.served import served
from tests.support.broker import PATIENCE
from wardflow_schemas.codec import decode, pack, unpack
from wardflow_schemas.internal.views import AgvView, MoveView, View, ViewPublished
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import record_of

pytestmark = pytest.mark.system
expect.set_options(timeout=PATIENCE * 1000)


def with_moves(board):
    """The site's view, with a carry before its one task and parking after it, and a second AGV at a charger."""
    newest = [record for record in board.site.records if record.topic == Topic.VIEWS][-1]
    published = decode(newest.value, ViewPublished)
    view, now = unpack(published.view, View), int(time.time())

    def move(purpose, stage, origin, destination, *times, cart=None):
        depart, start, end = (now + seconds for seconds in times)
        places = {"origin": origin, "destination": destination}
        return MoveView(
            id=purpose, purpose=purpose, stage=stage, cart=cart, depart=depart, start=start, end=end, **places
        )

    [busy] = [agv for agv in view.agvs if agv.route]
    carry = move("carry", "dispatched", "<b>D</b>", "A", -10, 200, 450, cart="linen-9")
    park = move("park", "open", "C", "C", 800, 900, 900)
    charge = move("charge", "dispatched", "D", "D", -100, -50, 900)
    agvs = (
        replace(busy, name="AGV-1", moves=(carry, park)),
        AgvView(name="AGV-2", place="D", in_service=True, route=(), moves=(charge,), battery=0.42, charging=True),
        AgvView(name="AGV-3", place="A", in_service=True, route=(), battery=0.11),
    )
    return record_of(
        Topic.VIEWS,
        view.site,
        replace(published, at=published.at + 1, view=pack(replace(view, agvs=agvs, reserve=0.2, chargers=2))),
    )


def test_moves_are_drawn_in_their_order_among_the_tasks(browser):
    with served() as board, browser.new_page() as page:
        board.post(board.request())
        board.see(with_moves(board))
        page.goto(board.url)
        first, second = page.locator("[data-agv=AGV-1]"), page.locator("[data-agv=AGV-2]")

        expect(first.locator(".bar")).to_have_text(["Carry", "R1", "Park"])
        expect(first.locator(".park")).to_be_in_viewport()
        expect(first.locator(".who")).to_contain_text("To <b>D</b>, for empty linen-9")
        expect(second.locator(".who")).to_contain_text("Charging at D")
        expect(page.locator("[data-figure=agvs] b")).to_have_text("2")

        page.keyboard.press("/")
        page.keyboard.type("linen-9")
        expect(page.locator(".bar:not(.faded)")).to_have_text(["Carry"])


def test_batteries_are_shown_and_one_below_the_reserve_is_named(browser):
    with served() as board, browser.new_page() as page:
        board.post(board.request())
        board.see(with_moves(board))
        page.goto(board.url)

        expect(page.locator(".battery")).to_have_text(["42%", "11% !"])
        expect(page.locator(".battery.charging")).to_have_text(["42%"])
        expect(page.locator("[data-figure=battery] > *")).to_have_text(["Lowest battery", "11%", "1 of 2 charging"])
        expect(page.locator(".banner.warn")).to_have_text("Below the battery reserve of 20%: AGV-3 at 11%.")
