import pytest

from tests.support.days import summary_in, wardflow, write_rows, write_site
from tests.support.studies import rows_of, rush_day, study

CATALOGUE = "request,task,cart_type,from,to,earliest,window,demand,per_week"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Five days that need 1, 2, 2, 3 and 5 AGVs, of which 80% must be served."""
    folder = tmp_path_factory.mktemp("study")
    days = [rush_day(folder, requests, name) for name, requests in zip("abcde", (1, 2, 2, 3, 5), strict=True)]
    said = study(write_site(folder), *days, "--service-level", "80%").stdout
    assert said.startswith("Buy 3 AGVs and 3 carts, for 3,600, but one-way orders cannot size carts.\n")
    return folder / "out"


def test_coverage_agrees_with_the_days(out):
    assert [summary_in(out / "days" / name)["agvs"] for name in "abcde"] == [1, 2, 2, 3, 5]
    rows = rows_of(out / "tables/coverage.csv", "item", "count", "days", "days_served_percent")
    expected = [("1", "1", "20"), ("2", "2", "60"), ("3", "1", "80"), ("5", "1", "100")]
    assert rows == [(item, *row) for item in ("agvs", "carts", "carts: food") for row in expected]
    assert rows_of(out / "tables/purchase.csv", "item", "count", "days_served_percent", "price") == [
        ("AGVs", "3", "80", "3000"),
        ("Carts: food", "3", "80", "600"),
        ("All together", "", "80", "3600"),
    ]


def test_smaller_fleets_are_tried_only_on_the_setting_day_and_the_hardest(out):
    assert rows_of(out / "tables/fewer-agvs.csv", "agvs", "day", "late_requests", "most_late_minutes") == [
        ("3", "d", "0", "0"),
        ("3", "e", "2", "2.3"),
        ("2", "d", "1", "2.3"),
        ("2", "e", "3", "4.7"),
        ("1", "d", "2", "4.7"),
        ("1", "e", "4", "9.3"),
    ]


def test_the_advice_can_be_replayed_with_one_agv_fewer(out):
    assert rows_of(out / "tables/advice.csv", "day", "extra_minutes") == [("d", "3")]  # 140 s, rounded up
    flags = ("--agvs", 2, "--iterations", 30, "--out", out.parent / "advised")
    assert wardflow("replay", out.parent / "site.toml", out / "advice/d.csv", *flags).exit_code == 0
    assert wardflow("replay", out.parent / "site.toml", out / "days/d/day.csv", *flags).exit_code == 1


def test_no_advice_is_given_where_minutes_do_not_help(tmp_path):
    site = write_site(tmp_path, "place,Depot,A,B\nDepot,0,60,60\nA,60,0,3000\nB,60,3000,0\n")
    study(site, rush_day(tmp_path, 2))
    assert not (tmp_path / "out/advice").exists()
    assert "no short list of changes was found" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("linen", "flags"), [("", ["--agvs", 1]), ("count = 1", [])])
def test_a_given_fleet_is_replayed_on_every_day_and_does_not_sway_the_purchase(tmp_path, linen, flags):
    site = write_site(tmp_path, linen=linen)
    day = write_rows(tmp_path, "R1,1,linen,A,B,08:00,08:00,", "R2,1,linen,A,B,08:00,08:00,")
    said = study(site, day, *flags).stdout
    assert "Buy 2 AGVs and 2 carts" in said
    assert "serves 0 of 1 day" in said
    wardflow("replay", site, day, "--iterations", 30, "--out", tmp_path / "again", *flags)
    assert (tmp_path / "again/schedule.csv").read_bytes() == (tmp_path / "out/days/day/schedule.csv").read_bytes()
    assert rows_of(tmp_path / "out/tables/given-fleet.csv", "late_requests") == [("1",)]


def test_a_reserve_agv_covers_a_breakdown(tmp_path, site):
    # Whichever trip the breakdown strikes, the lone AGV is away for the next hour's.
    rows = [f"R{number},1,food,A,B,08:{number}0,08:{number}5," for number in range(6)]
    study(site, write_rows(tmp_path, *rows), "--breakdowns", 1)
    none, one, two = rows_of(tmp_path / "out/tables/reserve.csv", "agvs", "extra_price", "late_requests")
    assert (none[:2], one, two) == (("1", "0"), ("2", "1000", "0"), ("3", "2000", "0"))
    assert int(none[2]) > 0


def test_scenarios_are_crossed_on_the_same_days(tmp_path, site):
    # A round trip takes 140 s at 1 m/s and 50 s at 4 m/s. Three trips start within the window.
    rows = [f"R{number},1,food,A,B,08:00,fixed,planned,7" for number in range(3)]
    catalogue = write_rows(tmp_path, *rows, "late,1,linen,A,B,12:00,flexible,on-demand,7", header=CATALOGUE)
    study(site, "--catalogue", catalogue, "--days", 1, "--vary", "fixed-window=0,2", "--vary", "speed=1,4")
    assert rows_of(tmp_path / "out/study.csv", "fixed-window", "speed", "agvs", "dynamism_percent") == [
        ("", "", "1", "25"),
        ("0", "1", "3", "25"),
        ("0", "4", "3", "25"),
        ("2", "1", "3", "25"),
        ("2", "4", "1", "25"),
    ]


@pytest.mark.parametrize(
    ("rows", "vary", "column", "figures"),
    [
        (["R,1,food,C,B,08:00,08:00,07:00"], "lead=2,3", "refused", ["0", "1", "0"]),  # C is 3 minutes away
        (["R,1,food,A,B,08:00,08:00,", "S,1,food,A,B,09:00,09:00,"], "cart-reuse=same-place", "carts", ["1", "2"]),
        (
            # Apart, each AGV stays at its end of the corridor; tied to a request, it must cross.
            [
                "R,1,food,A,A,08:00,08:00,",
                "R,2,food,C,C,09:00,09:00,",
                "S,1,food,C,C,08:00,08:00,",
                "S,2,food,A,A,09:00,09:00,",
            ],
            "one-agv=yes,no",
            "empty_travel_seconds",
            ["480", "720", "480"],
        ),
    ],
)
def test_day_files_can_be_varied(tmp_path, site, rows, vary, column, figures):
    study(site, write_rows(tmp_path, *rows), "--vary", vary)
    assert [figure for (figure,) in rows_of(tmp_path / "out/study.csv", column)] == figures


def test_demand_and_flexible_windows_vary_with_a_catalogue(tmp_path, site):
    catalogue = write_rows(tmp_path, "R,1,food,A,B,08:00,flexible,planned,7", header=CATALOGUE)
    study(site, "--catalogue", catalogue, "--days", 1, "--vary", "demand=3", "--vary", "flexible-window=0,30")
    assert rows_of(tmp_path / "out/study.csv", "requests", "carts") == [("1", "1"), ("3", "3"), ("3", "1")]


def test_a_log_of_several_days_is_studied_day_by_day(tmp_path, site):
    rows = ["1,A,B,2026-03-02 08:00", "2,A,B,2026-03-03 08:00", "3,A,B,2026-03-03 08:00", "4,A,Roof,2026-03-03 09:00"]
    log = write_rows(tmp_path, *rows, header="order,start,end,created", name="orders.csv")
    (tmp_path / "mapping.toml").write_text(MAPPING)
    said = study(site, log, "--mapping", tmp_path / "mapping.toml").stderr
    assert rows_of(tmp_path / "out/study.csv", "day", "requests", "refused", "agvs") == [
        ("orders-2026-03-02", "1", "0", "1"),
        ("orders-2026-03-03", "3", "1", "2"),
    ]
    assert "The figures leave out 1 of the 4 requests" in said


MAPPING = """\
window_minutes = 2

[columns]
request = "order"
from = "start"
to = "end"
earliest = "created"
release = "created"

[defaults]
cart_type = "food"
"""


def test_days_with_nothing_to_do_get_no_recommendation(tmp_path, site):
    said = study(site, write_rows(tmp_path), "--delays", 0.5).stdout
    assert said.startswith("No purchase can be recommended: the days hold no request.")


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ([], "either day files, or --catalogue"),
        (["day.csv", "--catalogue", "day.csv", "--days", 2], "either day files, or --catalogue"),
        (["day.csv", "--days", 2], "how many days to draw from a --catalogue"),
        (["day.csv", "day.csv"], "would both be the day 'day'"),
        (["day.csv", "absent.csv"], "absent.csv"),
        (["day.csv", "--vary", "sped=1"], "did you mean speed?"),
        (["day.csv", "--vary", "speed"], "NAME=V1,V2"),
        (["day.csv", "--vary", "speed=1,nan"], "speed must be a number"),
        (["day.csv", "--vary", "lead=-5"], "lead must be a number"),
        (["day.csv", "--vary", "one-agv=maybe"], "must be yes or no"),
        (["day.csv", "--vary", "demand=2"], "needs days drawn from a catalogue"),
        (["day.csv", "--service-level", "120"], "not a share of days"),
        (["day.csv", "--service-level", "nan"], "not a share of days"),
    ],
)
def test_a_wrong_call_names_its_cause_and_writes_nothing(tmp_path, site, monkeypatch, args, cause):
    monkeypatch.chdir(tmp_path)
    rush_day(tmp_path, 1, "day")
    done = wardflow("study", site, *args, "--out", "out")
    assert done.exit_code == 2
    assert cause in done.stderr
    assert not (tmp_path / "out").exists()
