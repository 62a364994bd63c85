"""Refusal and cancelling, as the commands and the checker see them. The places are in a line, 60 s apart."""

import json

import pytest

from tests.support.days import HEADER, QUICK, schedule_in, summary_in, wardflow, write_rows, write_site
from wardflow.commands._broker_options import site_announcement
from wardflow.errors import InputError
from wardflow_schemas.options import Options

LEAVES_AN_AGV_AT_C = "R1,1,linen,A,C,08:00,08:00,,"
BLOOD = "Blood,1,linen,C,A,09:00,09:01,09:00,stat"


def solved(folder, command, *rows, flags=()):
    files = write_site(folder), write_rows(folder, *rows, header=f"{HEADER},priority")
    wardflow(command, *files, "--out", folder / "out", *QUICK, *flags)
    assert summary_in(folder / "out")["broken_rules"] == []
    return files, {row["request"]: row["start"] for row in schedule_in(folder / "out")}


@pytest.mark.parametrize(("command", "flags"), [("replay", ("--agvs", 1)), ("replay", ()), ("plan", ())])
def test_an_idle_agv_at_the_pickup_serves_what_no_spare_could(tmp_path, command, flags):
    files, starts = solved(tmp_path, command, LEAVES_AN_AGV_AT_C, BLOOD, flags=flags)
    assert starts["Blood"] == "09:00:00"
    assert wardflow("check", *files, tmp_path / "out/schedule.csv").exit_code == 0
    validated = wardflow("validate", *files)
    assert validated.exit_code == 0 and "only if an AGV in service" in " ".join(validated.output.split())


def test_validate_faults_what_no_agv_could_serve(tmp_path):
    late = write_rows(tmp_path, "Blood,1,linen,C,A,09:00,09:01,09:02")
    assert wardflow("validate", write_site(tmp_path), late).exit_code != 0


def test_with_no_agv_near_enough_it_is_refused(tmp_path):
    _, starts = solved(tmp_path, "replay", "R1,1,linen,C,A,08:00,08:00,,", BLOOD)
    assert list(starts) == ["R1"]


def test_two_requests_that_need_the_same_agv_are_both_served(tmp_path):
    _, starts = solved(tmp_path, "replay", LEAVES_AN_AGV_AT_C, BLOOD, "Linen,1,linen,C,B,09:00,09:01,09:00,")
    assert (starts["Blood"], starts["Linen"]) == ("09:00:00", "09:03:00")


def test_a_cancellation_before_the_pickup_frees_the_agv(tmp_path):
    incidents = write_rows(tmp_path, "07:58:30,cancel,R1", header="time,incident,request", name="incidents.csv")
    rows = "R1,1,linen,B,C,08:00,08:00,,", "R2,1,linen,B,A,08:00,08:01,07:59,urgent"
    _, starts = solved(tmp_path, "replay", *rows, flags=("--agvs", 1, "--incidents", incidents))
    assert starts == {"R2": "08:00:00"}


def test_check_names_a_pickup_after_the_cancellation(tmp_path):
    files, _ = solved(tmp_path, "replay", "R1,1,linen,B,C,08:00,08:00,,")
    cancelled = {"incidents": [{"kind": "cancel", "time": 8 * 3600 - 30, "request": "R1"}]}
    (tmp_path / "out/summary.json").write_text(json.dumps(summary_in(tmp_path / "out") | cancelled))
    checked = wardflow("check", *files, tmp_path / "out/schedule.csv")
    assert "picks up its cart at 08:00:00" in " ".join(checked.output.split())


def test_a_live_site_is_not_announced_with_more_agvs_than_names(tmp_path):
    site = write_site(tmp_path)
    site.write_text(site.read_text().replace("[agv]", '[agv]\nids = ["Otto"]'))
    assert site_announcement(site, Options(agvs=1))
    with pytest.raises(InputError, match="names 1 of the 2 AGVs"):
        site_announcement(site, Options(agvs=2))
