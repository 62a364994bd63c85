"""`simulate`, on the starter hospital's building."""

import pytest

import wardflow as api
from tests.support.days import QUICK, summary_in, wardflow

INPUTS = ("site-floor.toml", "day.csv")


@pytest.fixture(autouse=True)
def starter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wardflow("init", ".")


def test_the_command_and_python_give_the_same_bytes_which_pass_the_check(tmp_path):
    done = wardflow("simulate", *INPUTS, "--agvs", 3, "--seed", 4, "--out", "out", *QUICK)
    assert done.exit_code == 0 and "On time" in done.output
    assert summary_in(tmp_path / "out")["on_time"] == 1
    site = api.load_site(INPUTS[0])
    api.save(api.simulate(site, api.load_day(INPUTS[1], site), agvs=3, seed=4, iterations=30), "again")
    for name in ("trace.csv", "schedule.csv", "moves.csv"):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "again" / name).read_bytes()
    for name in ("trace.csv", "schedule.csv"):
        assert wardflow("check", *INPUTS, f"out/{name}").exit_code == 0

    trace = tmp_path / "out/trace.csv"
    trace.write_text(trace.read_text().replace("Main/1", "Main/2", 1))
    checked = wardflow("check", *INPUTS, "out/schedule.csv")
    assert checked.exit_code == 1 and "is not possible in this building" in checked.output


def test_a_simulation_needs_a_fleet():
    done = wardflow("simulate", *INPUTS, "--out", "out")
    assert done.exit_code == 2 and "--agvs" in done.output


def test_the_terminal_and_the_report_name_an_agv_that_ran_flat(tmp_path):
    site = tmp_path / INPUTS[0]
    site.write_text(site.read_text().replace("run_minutes = 360", "run_minutes = 2"))
    done = wardflow("simulate", *INPUTS, "--agvs", 1, "--out", "out", *QUICK)
    assert done.exit_code == 1 and "Ran flat and stopped (1):\n  AGV-1" in done.output
    assert "AGV-1 ran flat" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("command", ["replay", "plan"])
def test_other_commands_say_that_they_stay_in_the_ideal_building(command, tmp_path):
    wardflow("simulate", *INPUTS, "--agvs", 3, "--out", "out", *QUICK)
    assert "ideal building" in wardflow(command, *INPUTS, "--out", "out", *QUICK).output
    assert "ideal building" in (tmp_path / "out/report.html").read_text()
    assert "on_time" not in summary_in(tmp_path / "out")
    assert not (tmp_path / "out/trace.csv").exists() and not (tmp_path / "out/moves.csv").exists()
    assert "ideal building" not in wardflow(command, "site.toml", "day.csv", "--out", "plain", *QUICK).output
