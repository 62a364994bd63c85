import pytest

from tests.support.browser import offline_page
from tests.support.days import DISTANCES, QUICK, wardflow, write_rows, write_site
from tests.support.moving_day import moving_day
from tests.support.studies import rush_day, study
from wardflow.reports.day.folder import write_result

pytestmark = pytest.mark.system

MARKUP = "</script><img src=x onerror=alert(1)>"
PLACE = "<b>病区</b> &amp;"
CART = "<i>{{7*7}}</i>"


@pytest.fixture
def site(tmp_path):
    """Its place B and a cart type have names that look like markup."""
    return write_site(tmp_path, DISTANCES.replace("B", PLACE), linen=f'[carts."{CART}"]\ncost = 5\n')


def shown_times(page):
    return page.evaluate("[...document.querySelectorAll('.chart')].map(chart => chart.layout.xaxis.range.join())")


def test_a_days_charts_page_zoom_together_and_find_a_request(browser, tmp_path):
    day = rush_day(tmp_path, 35)
    wardflow("replay", write_site(tmp_path), day, "--out", tmp_path, "--iterations", 30)
    with offline_page(browser, tmp_path / "report.html") as page:
        assert page.inner_text("h1") == "This day needs 35 AGVs and 35 carts"
        rows = page.locator("#agv-timeline .ytick")
        assert rows.count() == page.locator("#cart-timeline .ytick").count() == 30
        page.select_option("#agv-page", label="AGVs 31 to 35 of 35")
        assert rows.count() == 5

        whole_day = shown_times(page)
        area = page.locator("#agv-timeline .nsewdrag").bounding_box()
        page.mouse.move(area["x"] + 200, area["y"] + 20)
        page.mouse.down()
        page.mouse.move(area["x"] + 600, area["y"] + 20, steps=3)
        page.mouse.up()
        page.wait_for_function("old => byId('carts-in-use').layout.xaxis.range.join() != old", arg=whole_day[0])
        assert len(set(shown_times(page))) == 1
        page.click("#zoom-day")
        assert shown_times(page) == whole_day

        page.fill("#search", "r7")
        page.press("#search", "Enter")
        assert page.inner_text("#found").startswith("Task 1: A → B, 08:00:00 to 08:01:20")
        assert page.locator("#agv-timeline .scatterlayer .point").count() == 1


def test_names_stay_text_in_a_days_report(browser, tmp_path, site):
    day = write_rows(tmp_path, f"{MARKUP},1,{CART},A,{PLACE},08:00,08:00,", f"{MARKUP}2,1,food,A,<u>Roof,08:00,08:00,")
    wardflow("replay", site, day, "--out", tmp_path, "--iterations", 30)
    with offline_page(browser, tmp_path / "report.html") as page:
        assert page.locator("main img, main b, main i, main u").count() == 0
        assert f"{MARKUP}2" in page.inner_text("#refused")
        assert CART in page.locator("#agv-timeline .legendtext").all_text_contents()
        page.click("#zoom-peak")
        page.locator("#agv-timeline .barlayer .point").last.hover(force=True)
        hint = page.locator("#agv-timeline .hovertext").text_content()
        assert MARKUP in hint
        assert f"A → {PLACE}" in hint


def test_moves_are_on_the_timelines_of_their_agv_and_cart(browser, tmp_path):
    write_result(moving_day(tmp_path, cart=MARKUP), tmp_path)
    with offline_page(browser, tmp_path / "report.html") as page:
        legend = page.locator("#agv-timeline .legendtext").all_text_contents()
        assert legend == ["driving empty", "linen", "carrying an empty cart", "parked", "charging"]
        assert page.locator("#agv-timeline .ytick").all_text_contents() == ["X", "Y", "Z"]
        assert "carrying an empty cart" in page.locator("#cart-timeline .legendtext").all_text_contents()
        page.locator("#agv-timeline .barlayer .trace").nth(2).locator(".point").hover(force=True)
        assert f"{MARKUP}B → C" in page.locator("#agv-timeline .hovertext").text_content()
        assert page.locator("#moves tbody tr").count() == 3
        assert page.locator("main img").count() == 0


def test_an_empty_day_has_a_page_too(browser, tmp_path, site):
    wardflow("replay", site, write_rows(tmp_path), "--out", tmp_path, *QUICK)
    with offline_page(browser, tmp_path / "report.html") as page:
        assert page.inner_text("#answer") == "No task was carried out."


def test_a_studys_page_opens_with_the_answer_and_fits_a_phone_and_paper(browser, tmp_path, site):
    rows = [f"{MARKUP}{number},1,{CART},{PLACE},A,08:00,08:01," for number in range(3)]
    days = [write_rows(tmp_path, *rows[:count], name=f"<u>{count}.csv") for count in (1, 2, 3)]
    study(site, *days, "--vary", "speed=10", "--breakdowns", 1)
    with offline_page(browser, tmp_path / "out/report.html", width=400) as page:
        assert page.inner_text("h1") == "Buy 3 AGVs and 3 carts, for 3,015, but one-way orders cannot size carts"
        assert page.locator("main img, main b, main i, main u").count() == 0
        assert MARKUP in page.inner_text("#advice")
        assert page.evaluate("byId('agv-coverage').data[0].y") == pytest.approx([0, 1 / 3, 2 / 3, 1])
        assert page.locator(".chart").count() == page.locator(".chart.js-plotly-plot").count() == 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 400

        page.evaluate("addEventListener('beforeprint', () => window.printedAt = byId('profile').layout.width)")
        assert page.pdf(format="A4").startswith(b"%PDF")
        assert page.evaluate("printedAt") == 960
        page.wait_for_function("() => document.documentElement.scrollWidth <= 400")


def test_a_simulated_days_pictures_zoom_with_the_rest_but_its_hours_do_not(browser, tmp_path):
    wardflow("init", tmp_path)
    site = tmp_path / "site-floor.toml"
    site.write_text(site.read_text().replace("lifts.Main", f'lifts."{PLACE}"'), encoding="utf-8")
    wardflow("simulate", site, tmp_path / "day.csv", "--agvs", 3, "--out", tmp_path, *QUICK)
    with offline_page(browser, tmp_path / "report.html") as page:
        assert page.text_content("#queue-0 .gtitle") == f"Lift {PLACE}"
        assert page.locator("#batteries .scatterlayer .trace").count() == 3
        assert "Waiting for a lift" in page.text_content("#hours .legend")
        before = shown_times(page)
        page.fill("#search", "Waste B")
        page.press("#search", "Enter")
        after = shown_times(page)
        assert len(set(after)) == 2 and set(before) & set(after) == {"0,24"}


def test_a_calibrations_charts_are_drawn(browser, tmp_path):
    wardflow("init", tmp_path)
    wardflow("calibrate", tmp_path / "site-floor.toml", tmp_path / "trips.csv", "--out", tmp_path / "fitted")
    with offline_page(browser, tmp_path / "fitted/report.html") as page:
        assert page.locator("#curves .scatterlayer .trace").count() == 3
        assert page.inner_text("h1").startswith("Simulated trips last as long as the observed ones")
