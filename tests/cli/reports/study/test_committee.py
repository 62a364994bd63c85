"""What a finance committee reads. On the tiny site a trip from A to B is 60 m, and takes 80 s."""

import re

import pytest

from tests.support.days import HEADER, write_rows, write_site
from tests.support.studies import first_page, rows_of, rush_day, studied, study

SETTINGS = """
[business]
porter_cost_per_hour = 36
walking_speed = 0.5
porter_handling_seconds = 0
installation = 500
yearly_service_per_agv = 100
days_per_year = 300

[vendors."<b>Quick"]
cost = 1500
speed = 4
pickup_seconds = 5
dropoff_seconds = 5
installation = 0
"""
# Two carts go out within a minute, and come back one after the other.
ROUNDS = [f"R{at},1,food,A,B,08:00,08:01," for at in (0, 1)] + [f"R{at},2,food,B,A,09:{at}0,09:{at}0," for at in (0, 1)]


def site_with(folder, settings, **keys):
    site = write_site(folder, **keys)
    site.write_text(site.read_text() + settings)
    return site


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("committee")
    days = [write_rows(folder, *ROUNDS, name=f"{name}.csv") for name in "abc"]
    return folder, study(site_with(folder, SETTINGS, top='currency = "EUR"'), *days, "--vary", "speed=4").stdout


def test_the_first_page_has_the_price_one_share_the_inputs_and_the_limits(done):
    page = first_page(done[0])
    assert "Buy 2 AGVs and 2 carts, for 2,400 EUR" in page
    assert set(re.findall(r"\d+%", page)) == {"75%"}  # the fourth of four days is the hardest once in four times
    for words in ("site.toml", "distances.csv", "a.csv, b.csv, c.csv", "every pickup was on time", "Queues at lifts"):
        assert words in page


def test_no_jargon_is_left(done):
    page = (done[0] / "out/report.html").read_text(encoding="utf-8")
    words = re.sub(r"<[^>]+>", " ", page[page.index("<main>") : page.index("</main>")]) + done[1]
    assert not re.findall(r"(?i)bisect|order statistic|dynamism|quantile|hindsight|Clopper|heuristic", words)


def test_the_business_case_adds_up(done):
    # Porters walk the four trips of 60 m and the AGVs' empty metres at 0.5 m/s, on 300 days.
    (empty,) = {int(seconds) for (seconds,) in rows_of(done[0] / "out/study.csv", "empty_travel_seconds")[:3]}
    wages = 36 * round(300 * (240 + empty) / 0.5 / 3600)
    amounts = [float(amount) for (amount,) in rows_of(done[0] / "out/tables/business-case.csv", "amount")]
    assert amounts == [2400, 500, 2900, wages, -200, wages - 200]
    assert f"pays back in {2900 / (wages - 200):.1f} years" in done[1]


def test_each_vendor_gets_its_own_fleet(done):
    rows = rows_of(done[0] / "out/tables/vendors.csv", "vendor", "agvs", "price", "installation", "yearly_service")
    assert [row[1:] for row in rows] == [("2", "2400", "500", "200"), ("1", "1900", "0", "100")]
    assert re.search(r"<b>Quick +1 +2 +1,900", done[1])
    assert "<b>Quick" not in (done[0] / "out/report.html").read_text(encoding="utf-8")


def test_what_ifs_are_in_the_terminal(done):
    assert re.search(r"Speed 4 m/s +1 +2 +1,400 +-1,000", done[1])


def test_use_by_hour_and_room_for_carts(done):
    hours = dict(rows_of(done[0] / "out/tables/use-by-hour.csv", "hour", "most_agvs"))
    assert (len(hours), hours["08:00"], hours["12:00"]) == (24, "2", "0")
    rows = rows_of(done[0] / "out/tables/carts-by-place.csv", "place", "most_carts", "most_in_use")
    assert rows == [("B", "2", "2"), ("A", "2", "0")]


def test_service_that_costs_more_than_the_porters_never_pays_back(tmp_path):
    site = site_with(tmp_path, "[business]\nporter_cost_per_hour = 1\nyearly_service_per_agv = 5000\n")
    assert "never pays back" in study(site, rush_day(tmp_path, 1)).stdout


def test_a_log_without_weekends_saves_no_wages_on_them(tmp_path):
    site = site_with(tmp_path, "[business]\nporter_cost_per_hour = 1\n")
    rows = [f"R{date},1,food,A,B,2026-04-{date:02} 08:00,2026-04-{date:02} 08:05," for date in range(6, 11)]
    assert studied(site, write_rows(tmp_path, *rows)).business.days_per_year == 261


def test_a_battery_that_needs_as_long_to_charge_as_to_run_doubles_a_busy_fleet(tmp_path):
    site = site_with(tmp_path, "[agv.battery]\nrun_minutes = 20\ncharge_minutes = 20\n")
    rows = [f"R{at},1,food,A,B,08:{3 * at:02},08:{3 * at:02}," for at in range(10)]  # at work 140 s in 180
    said = study(site, write_rows(tmp_path, *rows)).stdout
    assert said.startswith("Buy 2 AGVs")
    assert "1 of the AGVs is there so that others can charge" in said


def test_a_deadline_for_delivery_is_not_called_a_pickup(tmp_path, site):
    day = write_rows(tmp_path, "R,1,food,A,B,08:00,08:30,", header=HEADER.replace("latest", "deliver_by"))
    assert "every delivery was on time" in study(site, day).stdout


def test_no_chart_has_a_single_point(done):
    page = (done[0] / "out/report.html").read_text(encoding="utf-8")
    assert re.findall(r'class="chart" id="([\w-]+)"', page) == ["profile"]


def test_advice_is_tried_on_every_day_that_needs_it(tmp_path, site):
    days = [write_rows(tmp_path, *ROUNDS, name=f"{name}.csv") for name in "abcde"]
    assert (
        "If 1 request may be up to 2 minutes later, one AGV fewer is enough, which saves 1,000"
        in study(site, *days).stdout
    )
    assert sorted(file.stem for file in (tmp_path / "out/advice").iterdir()) == list("abcde")
    assert "which meets the aim" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_drawn_day_shows_its_weekday(tmp_path, site):
    header = "request,task,cart_type,from,to,earliest,latest,weekdays"
    study(site, "--catalogue", write_rows(tmp_path, "R,1,food,A,B,08:00,08:30,daily", header=header), "--days", 8)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert re.findall(r"<td>(\w+)</td><td>day-[178]</td>", page) == ["Mon", "Sun", "Mon"]


def test_a_price_has_cents_or_none(tmp_path):
    site = write_site(tmp_path)
    site.write_text(site.read_text().replace("cost = 200", "cost = 200.5"))
    assert re.search(r"All together +1,200\.50", study(site, rush_day(tmp_path, 1)).stdout)
