"""What a reader doubts or leaves unread reaches the user, whichever way they come in."""

import datetime as dt
import html
from pathlib import Path

import click
import openpyxl
import pytest

import wardflow as api
from tests.support.days import HEADER, QUICK, wardflow, write_orders, write_rows, write_site
from wardflow.main import main
from wardflow_services.messaging.errors import Unreachable

OF_SITE = ["the speed 4.3 is taken as metres a second", "70.000 is read as 70", "the column 'lift time (s)' holds data"]
OF_DAY = ["line 3: is a hidden row", "the column 'weight' holds data", "'Kitchn'"]
OF_CATALOGUE = ["the column 'weight' holds data", "'Rush' will be refused"]
OF_LIVE_SITE = [*OF_SITE, "key closes: is ignored"]

SOLVE = " ".join(["--out out", *QUICK])
CALLS = {
    "validate site.toml day.xlsx": OF_SITE + OF_DAY,
    "validate site.toml catalogue.csv": OF_SITE + OF_CATALOGUE,
    f"replay site.toml day.xlsx {SOLVE}": OF_SITE + OF_DAY,
    f"simulate site.toml day.xlsx --agvs 1 {SOLVE}": OF_SITE + OF_DAY,
    f"plan site.toml day.xlsx {SOLVE}": OF_SITE + OF_DAY,
    f"study site.toml day.xlsx --jobs 1 {SOLVE}": OF_SITE + OF_DAY,
    f"study site.toml --catalogue catalogue.csv --days 1 --jobs 1 {SOLVE}": OF_SITE + OF_CATALOGUE,
    "calibrate site.toml observed.csv --out out": [*OF_SITE, "the column 'weight' holds data"],
    "check site.toml day.xlsx schedule.csv": OF_SITE + OF_DAY[:2],
    "sample site.toml catalogue.csv --days 1 --out days": OF_SITE + OF_CATALOGUE,
    "send day.xlsx --site site.toml": OF_SITE + OF_DAY[:2],
    "serve all --site site.toml": OF_LIVE_SITE,
    "up --site site.toml": OF_LIVE_SITE,
}


@pytest.fixture(autouse=True)
def doubtful_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site = write_site(tmp_path, top='closes = "22:00"')
    text = site.read_text().replace("speed = 1.0", "speed = 4.3").replace("cost = 1000", "cost = 70.000")
    site.write_text(text.replace("distances", "corridors"))
    write_rows(tmp_path, "Depot,A,60,", "A,B,60,50", header="from,to,metres,lift time (s)", name="corridors.csv")
    book = openpyxl.Workbook()
    rows = ["R1,1,food,A,B,9:00,9:30,,80", "R2,1,food,A,B,10:00,10:30,,", "R3,1,food,Kitchn,B,9:00,9:30,,"]
    for row in (f"{HEADER},weight", *rows):
        book.active.append(row.split(","))
    book.active.row_dimensions[3].hidden = True
    book.save("day.xlsx")
    rows = ["R1,1,food,A,B,09:00,09:30,daily,80", "Rush,1,food,A,B,09:00,09:00:10,daily,"]
    header = "request,task,cart_type,from,to,earliest,deliver_by,weekdays,weight"
    write_rows(tmp_path, *rows, header=header, name="catalogue.csv")
    write_rows(tmp_path, header="request,task,agv,cart,depart,start,end", name="schedule.csv")
    trips = [f"A,B,{hour}:00:00,{hour}:{minute}:3{hour % 7},80" for hour in range(4, 24) for minute in ("00", "01")]
    write_rows(tmp_path, *trips, header="from,to,loaded,delivered,weight", name="observed.csv")


@pytest.fixture
def no_network(monkeypatch):
    """The live commands end at their first step after reading."""

    def stop(*args, **keywords):
        raise Unreachable("this test has no broker")

    for step in ("send.connect", "serve.configure_logs", "up.processes.is_free"):
        monkeypatch.setattr(f"wardflow.commands.{step}", stop)


def missing(expected, text):
    return [warning for warning in expected if warning not in text]


def opening_of(report):
    return html.unescape(Path(report).read_text(encoding="utf-8").partition("<h1")[2].partition("<h2")[0])


@pytest.mark.parametrize("call", CALLS)
def test_a_command_gives_every_warning_in_the_terminal_and_on_its_first_page(call, no_network):
    assert missing(CALLS[call], wardflow(*call.split()).output) == []
    if "--out out" in call:
        assert missing(CALLS[call], opening_of("out/report.html")) == []


def test_every_command_that_reads_a_site_is_tried():
    context = click.Context(main)
    reading = {
        name
        for name in main.list_commands(context)
        if any(param.metavar == "SITE" for param in main.get_command(context, name).params)
    }
    assert reading and reading - {call.split()[0] for call in CALLS} == set()


@pytest.mark.parametrize("solve", ["replay", "plan", "simulate"])
def test_python_warns_at_the_callers_line_and_saves_the_warnings(solve):
    with pytest.warns(api.InputWarning) as caught:
        site = api.load_site("site.toml")
        result = getattr(api, solve)(site, api.load_day("day.xlsx", site), agvs=1, iterations=30, bounds=False)
    assert missing(OF_SITE + OF_DAY, "".join(str(each.message) for each in caught)) == []
    assert {each.filename for each in caught if each.category is api.InputWarning} == {__file__}
    api.save(result, "out")
    assert missing(OF_SITE + OF_DAY, opening_of("out/report.html")) == []


def test_a_study_in_python_warns_too():
    with pytest.warns(api.InputWarning) as caught:
        api.study("site.toml", "day.xlsx", iterations=30, bounds=False, jobs=1)
    assert missing(OF_SITE + OF_DAY, "".join(str(each.message) for each in caught)) == []


def test_a_study_of_a_catalogue_in_python_warns_too():
    with pytest.warns(api.InputWarning) as caught:
        api.study("site.toml", catalogue="catalogue.csv", days=1, iterations=30, bounds=False, jobs=1)
    assert missing(OF_SITE + OF_CATALOGUE, "".join(str(each.message) for each in caught)) == []


def test_load_day_warns_of_a_misnamed_release(tmp_path):
    day = write_rows(tmp_path, "R,1,food,A,B,09:00,09:30,08:55", header=HEADER.replace("release", "ordered at"))
    with pytest.warns(api.InputWarning) as caught:
        api.load_day(day, api.load_site(write_site(tmp_path)))
    assert any("all is known in advance; not read: ordered at" in str(each.message) for each in caught)


@pytest.mark.filterwarnings("error::wardflow.InputWarning")
def test_load_day_keeps_the_date(tmp_path):
    site, date = api.load_site(write_site(tmp_path)), dt.date(2026, 4, 7)
    log, mapping = write_orders(tmp_path, "1,A,B,2026-04-06 08:00", "1,A,B,2026-04-07 08:00")
    requests = api.load_day(log, site, mapping=mapping, date=date)
    assert api.replay(site, requests, iterations=30, bounds=False).summary.date == date
