"""`cart_reuse = "carried"` from the command line. Any two places are 120 s apart, so a task or a carry takes 180 s."""

import pytest

from tests.cli.commands.test_search_cases import run
from tests.support.days import summary_in, wardflow
from tests.support.studies import bought, rows_of, studied

ROUNDS = ["Early,1,box,Kitchen,Ward A,08:00,08:00,,", "Late,1,box,Kitchen,Ward B,09:00,09:00,,"]
CARRIED = 'cart_reuse = "carried"'


@pytest.mark.parametrize("command", ["replay", "plan"])
def test_the_carry_is_written_reported_and_checked(tmp_path, command):
    summary, _ = run(tmp_path, command, ROUNDS, top=CARRIED)
    assert [summary[key] for key in ("agvs", "carts", "cart_moves", "carries")] == [1, 1, 0, 1]
    out = tmp_path / "out"
    _, row = (out / "moves.csv").read_text().splitlines()
    assert row == "AGV-1,carry,box-1,Ward A,Kitchen,08:03:00,08:03:00,08:06:00"
    assert "Empty carts carried" in (out / "report.html").read_text()

    check = ("check", tmp_path / "site.toml", tmp_path / "day.csv", out / "schedule.csv")
    assert wardflow(*check).exit_code == 0
    (out / "moves.csv").unlink()
    without = wardflow(*check)
    assert without.exit_code == 1 and "but was left at 'Ward A'" in without.output


def test_moves_csv_is_written_though_nothing_is_carried(tmp_path):
    run(tmp_path, "replay", ROUNDS[:1], top=CARRIED)
    assert rows_of(tmp_path / "out/moves.csv", "agv") == []


def test_a_simulated_fleet_carries_the_cart(tmp_path):
    run(tmp_path, "replay", ROUNDS, top=CARRIED, box="count = 1")
    done = wardflow("simulate", tmp_path / "site.toml", tmp_path / "day.csv", "--agvs", 1, "--out", tmp_path / "run")
    assert done.exit_code == 0, done.output
    assert [summary_in(tmp_path / "run")[key] for key in ("carts", "carries", "on_time")] == [1, 1, 1]


@pytest.mark.parametrize(("opens", "carts"), [("08:05", 2), ("08:06", 1)])
def test_a_study_buys_another_cart_where_staff_would_be_quick_enough_and_an_agv_is_not(tmp_path, opens, carts):
    run(tmp_path, "replay", [ROUNDS[0], f"Late,1,box,Kitchen,Ward B,{opens},{opens},,"], top=CARRIED)
    assert bought(studied(tmp_path / "site.toml", tmp_path / "day.csv")) == (1, carts)
