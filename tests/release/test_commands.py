"""A script that calls a release's commands, and reads what they write, still works."""

import pytest

from tests.release import surface
from tests.support.days import summary_in, wardflow
from tests.support.studies import rows_of
from wardflow_services.local.processes import free_port
from wardflow_services.settings import load_settings


def test_commands_keep_their_arguments_flags_and_defaults(release):
    assert surface.breaks(release["commands"], surface.commands()) == []


def test_calls_end_with_the_same_status_and_write_the_same_tables_and_keys(release, with_a_refusal):
    assert surface.breaks(release["exit-statuses"], surface.exit_statuses()) == []
    assert surface.breaks(release["outputs"], surface.outputs(with_a_refusal)) == []


def test_a_broker_that_is_away_ends_a_command_with_3():
    assert wardflow("tail", "--broker", f"127.0.0.1:{free_port()}", "--patience", 1).exit_code == 3


def test_settings_keep_their_variables_and_defaults(release):
    assert surface.breaks(release["settings"], load_settings({}).as_environment()) == []


def test_every_variable_is_still_read(release, monkeypatch):
    monkeypatch.setattr("ssl.SSLContext.load_verify_locations", lambda *_: None)
    monkeypatch.setattr("ssl.SSLContext.load_cert_chain", lambda *_: None)
    chosen = {"BROKER": "kafka.example:1", "SECURITY_PROTOCOL": "SASL_SSL", "SASL_MECHANISM": "SCRAM-SHA-512"}
    chosen |= {"LOG_FORMAT": "json", "LOG_LEVEL": "debug", "PATIENCE": "2.5"}
    given = {variable: chosen.get(variable.removeprefix("WARDFLOW_"), "7") for variable in release["settings"]}
    assert surface.breaks(given, load_settings(given).as_environment()) == []


@pytest.mark.parametrize(("out", "flags"), [("replayed", ()), ("planned", ("--static",))])
def test_a_stored_schedule_still_keeps_every_rule(stored, out, flags):
    done = wardflow("check", "starter/site.toml", "starter/day.csv", f"{out}/schedule.csv", *flags)
    assert (done.exit_code, "keeps every rule" in done.output) == (0, True), done.output


def test_so_does_one_with_refusals_incidents_and_a_fleet_that_is_too_small(stored):
    done = wardflow("check", "site.toml", "day.csv", "struck/schedule.csv")
    assert (done.exit_code, "keeps every rule" in done.output) == (1, True), done.output


def test_a_half_finished_study_is_finished(stored):
    study = ("study", "starter/site.toml", "--catalogue", "starter/catalogue.csv", "--days", 3, "--jobs", 1)
    begun = {day.name: (day / "day.csv").read_text().splitlines() for day in stored.glob("half-studied/days/*")}
    assert 0 < len(begun) < 3

    assert wardflow(*study, "--iterations", 3000, "--out", "half-studied").exit_code == 0

    assert rows_of(stored / "half-studied/study.csv", "day") == [("day-1",), ("day-2",), ("day-3",)]
    for name, rows in begun.items():
        day = stored / "half-studied/days" / name
        assert summary_in(day)["tasks"] == len(rows) - 1, "the same seed draws the same day"
        assert wardflow("check", "starter/site.toml", day / "day.csv", day / "schedule.csv").exit_code == 0
