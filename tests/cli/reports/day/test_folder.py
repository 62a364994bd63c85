"""Moves in a day's folder."""

from tests.support.days import QUICK, summary_in, wardflow, write_rows, write_site
from tests.support.moving_day import DAY, MOVES, moving_day
from tests.support.studies import rows_of, rush_day, study
from wardflow.files import read_moves
from wardflow.reports.day.folder import write_result
from wardflow_schemas.day import AbandonedMove, Move


def test_moves_are_read_back_as_they_were_written_and_names_stay_text(tmp_path):
    result = moving_day(tmp_path, cart="=1+1")
    write_result(result, tmp_path / "out", report=False)
    assert (tmp_path / "out/moves.csv").read_text() == MOVES.replace(",L,", ",'=1+1,")
    assert read_moves(tmp_path / "out/moves.csv", result.site) == result.moves
    assert "abandoned_moves" not in summary_in(tmp_path / "out")


def test_the_tables_count_a_carry_as_work_and_a_stop_as_none(tmp_path):
    write_result(moving_day(tmp_path), tmp_path)
    # The working day lasts 420 s, from 08:59 until X reaches the charger.
    columns = ("agv", "tasks", "carrying_minutes", "empty_minutes", "busy_percent", "carries", "charging_minutes")
    assert rows_of(tmp_path / "tables/agvs.csv", *columns) == [
        ("X", "2", "2.7", "4", "95.2", "0", "30"),
        ("Y", "0", "1.3", "2", "47.6", "1", "0"),
        ("Z", "0", "0", "1", "14.3", "0", "0"),
    ]
    assert rows_of(tmp_path / "tables/carts.csv", "requests", "in_use_percent") == [("2", "57.1")]
    in_use = dict(rows_of(tmp_path / "tables/in-use.csv", "time", "agvs"))
    assert [in_use[f"09:{minute}:00"] for minute in ("01", "05", "10")] == ["3", "1", "0"]


def test_an_abandoned_move_reaches_check_through_the_summary(tmp_path):
    park = Move(agv="W", purpose="park", cart=None, origin="C", destination="C", depart=0, start=180, end=900)
    result = moving_day(tmp_path, abandoned_moves=(AbandonedMove(move=park, at=60, started=False),))
    assert (result.summary.agvs, result.summary.empty_travel_seconds) == (4, 660 + 2 * 180)
    write_result(result, tmp_path, report=False)
    assert (
        "1,020 s" in wardflow("check", *(tmp_path / name for name in ("site.toml", "day.csv", "schedule.csv"))).output
    )


def test_an_earlier_runs_moves_do_not_survive_a_run_that_has_none(tmp_path):
    write_result(moving_day(tmp_path), tmp_path / "out")
    assert (
        wardflow("replay", tmp_path / "site.toml", tmp_path / "day.csv", "--out", tmp_path / "out", *QUICK).exit_code
        == 0
    )
    assert not (tmp_path / "out/moves.csv").exists()


def test_nor_do_they_survive_in_a_study(tmp_path):
    write_result(moving_day(tmp_path), tmp_path / "out/days/a", report=False)
    study(tmp_path / "site.toml", rush_day(tmp_path, 1, "a"))
    assert not (tmp_path / "out/days/a/moves.csv").exists()


def test_a_day_that_happens_to_be_named_moves_is_neither_removed_nor_read_as_moves(tmp_path):
    site, day = write_site(tmp_path), write_rows(tmp_path, *DAY, name="moves.csv")
    assert wardflow("replay", site, day, "--out", tmp_path, *QUICK).exit_code == 0
    assert wardflow("check", site, day, tmp_path / "schedule.csv").exit_code == 0
