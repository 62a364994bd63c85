import random

import pytest

from tests.support.days import summary_in, wardflow, write_rows
from tests.support.studies import rows_of, study
from wardflow.sizing.smallest_fleet import scan
from wardflow_schemas.clock import clock


@pytest.mark.parametrize(
    ("working", "tried", "found"),
    [
        ({6, 9}, [5, 6], 6),  # a bisection would try 7 and miss 6
        ({2, 4, 5}, [5, 4, 3], 4),
        ({1, 2, 3, 4, 5}, [5, 4, 3, 2], 2),  # never below the bound
        ({10}, [5, 6, 7, 8, 9], None),
    ],
)
def test_the_scan_goes_up_from_its_first_guess_or_down_while_it_succeeds(working, tried, found):
    attempts = []

    def attempt(agvs):
        attempts.append(agvs)
        return agvs if agvs in working else None

    assert scan(attempt, least=2, first=5, stop=10) == found
    assert attempts == tried


def on_demand_day(folder, seed):
    draw = random.Random(seed)
    rows = []
    for number in range(30):
        release, (origin, destination) = 8 * 3600 + draw.randrange(1200), draw.sample("ABC", 2)
        rows.append(
            f"R{number},1,linen,{origin},{destination},{clock(release)},{clock(release + 300)},{clock(release)}"
        )
    return write_rows(folder, *rows, name=f"seed-{seed}.csv")


def test_each_day_is_the_replay_that_its_summary_names_and_one_agv_fewer_is_late(tmp_path, site):
    days = [on_demand_day(tmp_path, seed) for seed in range(12)]
    study(site, *days, "--seed", 3)
    assert "a dispatcher that looks ahead" in (tmp_path / "out/report.html").read_text()
    figures = rows_of(tmp_path / "out/study.csv", "bound_agvs", "hindsight_agvs", "agvs", "opened_agvs")
    for day, row in zip(days, figures, strict=True):
        folder = tmp_path / "out/days" / day.stem
        summary, (bound, hindsight, agvs, opened) = summary_in(folder), map(int, row)
        assert summary["history_days"] == len(days) - 1
        assert bound <= hindsight <= agvs == summary["agvs"] <= opened
        replay = ("replay", site, day, "--out", tmp_path / "again", "--seed", 3, "--iterations", 30, "--no-bounds")
        history = [word for other in days if other != day for word in ("--history", other)]
        given = ["--agvs", summary["given_agvs"]] if summary["given_agvs"] else []
        assert wardflow(*replay, *given, *history).exit_code == 0
        assert (tmp_path / "again/schedule.csv").read_bytes() == (folder / "schedule.csv").read_bytes()
        assert wardflow("check", site, day, folder / "schedule.csv").exit_code == 0
        assert wardflow(*replay, "--agvs", agvs - 1, *history).exit_code == 1
    assert any(int(agvs) < int(opened) for *_, agvs, opened in figures), "a given fleet should help on some day"
