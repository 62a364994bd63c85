"""`demo`, `replay` and `plan`, from files to files."""

import os
import pty
import subprocess
import sys
import termios

import pytest

from tests.support.days import HEADER, QUICK, schedule_in, summary_in, wardflow, write_rows, write_site
from wardflow import example
from wardflow.files import read_summary

# Both must start at 09:00 and take 80 s, so two AGVs are needed.
CLASH = ("R1,1,linen,A,B,09:00,09:00,", "R2,1,linen,A,B,09:00,09:00,")


def solve(folder, rows, *flags, command="replay", header=HEADER, **site):
    inputs = write_site(folder, **site), write_rows(folder, *rows, header=header)
    return wardflow(command, *inputs, "--out", folder / "out", *(flags or QUICK))


def check(folder, *flags):
    return wardflow("check", folder / "site.toml", folder / "day.csv", folder / "out" / "schedule.csv", *flags)


def test_a_replay_writes_the_schedule_and_its_figures(tmp_path):
    result = solve(tmp_path, ["R1,1,linen,A,B,09:00,09:30,", "R2,1,linen,C,A,10:00,10:30,10:00"], "--iterations", "30")
    assert result.exit_code == 0
    assert (tmp_path / "out" / "schedule.csv").read_text() == (
        "request,task,agv,cart,depart,start,end\n"
        "R1,1,AGV-1,linen-1,08:59:00,09:00:00,09:01:20\n"
        "R2,1,AGV-1,linen-1,10:00:00,10:01:00,10:03:20\n"
    )
    # Empty: depot to A, B to C, A to depot. The cart is moved from B to C.
    expected = {"agvs": 1, "carts": 1, "cart_cost": 100, "cart_moves": 1, "empty_travel_seconds": 180, "cost": 1103}
    summary = summary_in(tmp_path / "out")
    assert {key: summary[key] for key in expected} == expected
    assert (summary["carts_by_type"], summary["events"], summary["refused"]) == ({"linen": 1}, 1, [])
    assert 0 < summary["reoptimization_seconds"]["mean"] == summary["reoptimization_seconds"]["max"]
    assert read_summary(tmp_path / "out" / "summary.json").cost == 1103
    assert "<html" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "1,103" in result.output
    assert "1,103" in check(tmp_path).output


def test_plan_ignores_releases_and_check_is_told_so(tmp_path):
    assert solve(tmp_path, ["R1,1,linen,C,A,10:00,10:01,10:00"], command="plan").exit_code == 0
    assert schedule_in(tmp_path / "out")[0]["depart"] == "09:57:00"
    assert check(tmp_path, "--static").exit_code == 0
    strict = check(tmp_path)
    assert strict.exit_code == 1
    assert "check it with --static" in strict.output


def test_a_day_without_requests_needs_nothing(tmp_path):
    assert solve(tmp_path, [], "--seed", "1").exit_code == 0
    assert (summary_in(tmp_path / "out")["cost"], schedule_in(tmp_path / "out")) == (0, [])


def test_the_same_seed_gives_the_same_bytes(tmp_path):
    for name in ("first", "second"):
        assert wardflow("replay", example.SITE, example.SMALL_25, "--out", tmp_path / name, *QUICK).exit_code == 0
    assert (tmp_path / "first" / "schedule.csv").read_bytes() == (tmp_path / "second" / "schedule.csv").read_bytes()


@pytest.mark.parametrize(
    "flags", [("--one-agv",), ("--lock", "request"), ("--agvs", "3"), ("--delays", "0.3", "--breakdowns", "2")]
)
def test_each_way_of_planning_keeps_the_rules(tmp_path, flags):
    wardflow("replay", example.SITE, example.SMALL_25, "--out", tmp_path, *QUICK, *flags)
    assert "keeps every rule" in wardflow("check", example.SITE, example.SMALL_25, tmp_path / "schedule.csv").output
    assert bool(summary_in(tmp_path)["incidents"]) == ("--delays" in flags)


def test_a_met_bound_is_called_proven_and_explained(tmp_path):
    result = solve(
        tmp_path, [*CLASH, "R3,1,linen,A,B,15:00,16:00,", "R4,1,linen,A,Z,09:00,09:00,"], "--iterations", "30"
    )
    summary = summary_in(tmp_path / "out")
    assert (summary["bounds"]["agvs"], summary["bounds"]["cart_cost"]) == (2, 200)
    assert summary["bounds"]["peak"]["tasks"] == [{"request": "R1", "task": 1}, {"request": "R2", "task": 1}]
    assert (summary["proven_minimal"], summary["gap"]) == (
        {"agvs": True, "cart_cost": True},
        {"agvs": 0, "cart_cost": 0},
    )
    assert "proven minimal" in result.output
    assert "fewer than 2 AGVs, because of 2 tasks" in result.output


def test_an_unmet_bound_is_given_as_a_gap(tmp_path):
    # With hindsight one AGV does R2 first. In the replay it has left for R1 by the time R2 is known.
    result = solve(
        tmp_path, ["R1,1,linen,A,C,09:00,10:00,", "R2,1,food,A,B,09:01,09:01,08:59:30"], "--iterations", "30"
    )
    summary = summary_in(tmp_path / "out")
    assert (summary["agvs"], summary["gap"]["agvs"], summary["proven_minimal"]["agvs"]) == (2, 1, False)
    [line] = [line for line in result.output.splitlines() if line.startswith("  AGVs")]
    assert line.endswith("1 above the lower bound of 1")


def test_no_bounds_claims_nothing(tmp_path):
    result = solve(tmp_path, CLASH)
    assert summary_in(tmp_path / "out")["bounds"] is None
    assert "proven" not in result.output


def test_the_exact_method_reports_its_gap(tmp_path):
    result = solve(tmp_path, CLASH, "--method", "exact", "--no-bounds", command="plan")
    assert summary_in(tmp_path / "out")["exact_gap"] == 0
    assert "Exact gap" in result.output


def test_a_short_fleet_makes_the_lower_priority_late_and_proves_nothing(tmp_path):
    rows = [f"{CLASH[0]},", f"{CLASH[1]},STAT"]
    result = solve(tmp_path, rows, "--agvs", "1", "--iterations", "30", header=f"{HEADER},priority")
    summary = summary_in(tmp_path / "out")
    assert (result.exit_code, summary["given_agvs"], summary["gap"]) == (1, 1, None)
    assert summary["late"] == [
        {"request": "R1", "task": 1, "seconds": 140, "priority": "routine"}
    ]  # 80 s, and 60 s back
    assert "proven" not in result.output
    checked = check(tmp_path)
    assert checked.exit_code == 1
    assert "keeps every rule" in checked.output
    assert "R1: task 1 starts 2 min 20 s late" in checked.output


def test_a_given_cart_count_is_kept(tmp_path):
    assert solve(tmp_path, CLASH, linen="count = 1").exit_code == 1
    summary = summary_in(tmp_path / "out")
    assert (summary["carts"], len(summary["late"]), summary["broken_rules"]) == (1, 1, [])


def test_a_day_with_incidents_is_understood_by_check_and_proves_nothing(tmp_path):
    incidents = write_rows(
        tmp_path,
        ",delay,R1,1,,300",
        "09:30,cancel,R2,,,",
        "11:00:30,agv-out,,,AGV-1,600",
        header="time,incident,request,task,agv,seconds",
        name="incidents.csv",
    )
    rows = ["R1,1,linen,A,B,09:00,09:30,", "R2,1,linen,B,C,10:00,10:30,", "R3,1,food,A,C,11:00,11:30,"]
    result = solve(tmp_path, rows, "--iterations", "30", "--incidents", incidents)
    assert [(row["request"], row["end"] == "09:06:20") for row in schedule_in(tmp_path / "out")] == [
        ("R1", True),
        ("R3", False),
    ]
    assert "proven" not in result.output
    assert check(tmp_path).exit_code == 0
    (tmp_path / "out" / "summary.json").unlink()
    assert "R1 task 1: lasts 380 s, but takes 80 s" in check(tmp_path).output


def test_names_stay_text_in_spreadsheets_and_terminals(tmp_path):
    names = ["=1+1", "+1", "-1", "@SUM(A1)", "''=quoted"]
    rows = [f"{name},1,linen,A,B,09:00,12:00," for name in names]
    result = solve(tmp_path, [*rows, "\x1b]0;title\x07,1,linen,A,Z,09:00,09:30,"])
    assert {row["request"] for row in schedule_in(tmp_path / "out")} == {
        "'=1+1",
        "'+1",
        "'-1",
        "'@SUM(A1)",
        "''=quoted",
    }
    assert "\\x1b]0;title\\x07" in result.output
    assert "keeps every rule" in check(tmp_path).output


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        (["R1,1,linen,A,B,soon,09:30,"], (), "day.csv, line 2, column earliest: 'soon' is not a time"),
        (CLASH, ("--iterations", "5", "--budget", "1"), "not both"),
        (CLASH, ("--budget", "nan"), "not a number"),
        (CLASH, ("--agvs", "0"), "--agvs"),
        (CLASH, ("--date", "0001-01-01"), "--date"),
        (CLASH, ("--incidents", "gone.csv"), "gone.csv: there is no such file"),
    ],
)
def test_wrong_input_exits_with_2_and_writes_nothing(tmp_path, rows, flags, message):
    result = solve(tmp_path, rows, *flags)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_first_compile_is_announced(tmp_path, monkeypatch):
    monkeypatch.setattr("wardflow_planner.compilation.cache.is_compiled", lambda: False)
    assert "This happens once" in solve(tmp_path, CLASH).stderr


def test_progress_is_drawn_only_on_a_terminal():
    script = "from wardflow.terminal import progress_bar\nwith progress_bar('event') as progress: progress(1, 2)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as drawn:
        assert b"event" in drawn.read(4096)


def test_help_imports_nothing_heavy():
    script = "import sys, wardflow.main as m; m.main(['--help'], standalone_mode=False); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "validate" in words
    assert not {"numpy", "numba", "scipy", "mip", "faust", "aiokafka", "plotly", "openpyxl", "msgspec"} & set(words)


def test_the_terminal_gives_prices_in_the_sites_currency(tmp_path):
    said = solve(tmp_path, CLASH, top='currency = "EUR"').output
    assert "200 EUR" in said and "200 EUR" in check(tmp_path).output
