"""`--history`, from its files to the result."""

import pytest

import wardflow as api
from tests.support.days import QUICK, summary_in, wardflow, write_orders, write_rows
from wardflow.commands._broker_options import site_announcement
from wardflow.sizing.inputs import histories
from wardflow_schemas.codec import decode, unpack
from wardflow_schemas.history import History
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.options import Options


def rush(folder, name, minute, origin="C"):
    """C is three minutes from the depot."""
    times = f"09:{minute:02},09:{minute + 4:02},09:{minute:02}"
    return write_rows(folder, f"R,1,linen,{origin},B,{times}", name=name)


def replay(site, day, *flags):
    done = wardflow("replay", site, day, "--agvs", 1, "--out", site.parent / "out", *flags, *QUICK)
    assert done.exit_code == 0, done.output
    return " ".join(done.output.split())


def test_the_command_and_python_park_alike_and_the_check_counts_the_move(site, tmp_path):
    day, past = rush(tmp_path, "day.csv", 10), [rush(tmp_path, f"past-{n}.csv", n) for n in (5, 15)]
    said = replay(site, day, "--history", past[0], "--history", past[1])
    assert "history of 2 days" in said and "sent to park" in said
    moves = (tmp_path / "out/moves.csv").read_text()
    assert moves.splitlines()[1].startswith("AGV-1,park,,C,C,")
    assert summary_in(tmp_path / "out")["history_days"] == 2
    assert wardflow("check", site, day, tmp_path / "out/schedule.csv").exit_code == 0

    loaded = api.load_site(site)
    history = [past[0], api.load_day(past[1], loaded)]
    api.save(api.replay(loaded, api.load_day(day, loaded), agvs=1, iterations=30, history=history), tmp_path / "again")
    assert (tmp_path / "again/moves.csv").read_text() == moves


def test_an_unknown_place_is_named(site, tmp_path):
    said = replay(site, rush(tmp_path, "day.csv", 10), "--history", rush(tmp_path, "past.csv", 5, origin="Cellar"))
    assert "past.csv" in said and "'Cellar', which the site lacks" in said


def test_the_day_itself_is_left_out_and_a_copy_of_it_is_named(site, tmp_path):
    day = rush(tmp_path, "day.csv", 10)
    assert "is the day that is being replayed" in replay(site, day, "--history", day)
    assert summary_in(tmp_path / "out")["history_days"] == 0
    assert "holds the day itself" in replay(site, day, "--history", rush(tmp_path, "copy.csv", 10))


def test_a_timetable_adds_nothing_and_says_so(site, tmp_path):
    past = write_rows(tmp_path, "R,1,linen,C,B,09:00,09:30,", name="past.csv")
    assert "adds nothing to the history" in replay(site, rush(tmp_path, "day.csv", 10), "--history", past)


def test_a_log_gives_a_day_for_each_date_but_the_one_replayed(site, tmp_path):
    log, mapping = write_orders(tmp_path, *(f"O{day},C,B,2026-03-0{day} 09:1{day}" for day in (2, 3, 4)))
    said = replay(site, log, "--date", "2026-03-03", "--mapping", mapping, "--history", log)
    assert "history of 2 days" in said and "2026-03-03' is the day that is being replayed" in said


def test_serve_and_up_announce_the_history_with_the_site(site, tmp_path):
    record = site_announcement(site, Options(), [rush(tmp_path, "past.csv", 5)])
    ((task,),) = unpack(decode(record.value, SiteConfigured).past_days, History)
    assert (task.origin, task.release) == ("C", 9 * 3600 + 300)


@pytest.mark.parametrize("command", [["serve", "fixer"], ["plan", "site.toml", "day.csv", "--out", "out"]])
def test_a_history_is_refused_where_it_could_do_nothing(command, site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert wardflow(*command, "--history", rush(tmp_path, "day.csv", 5)).exit_code == 2


def test_in_a_study_each_day_has_the_others_and_never_itself(site, tmp_path):
    loaded = api.load_site(site)
    days = [api.load_day(rush(tmp_path, "day.csv", minute), loaded) for minute in (1, 2, 3)]
    minutes = [[past[0].release // 60 % 60 for past in history] for history in histories(days, loaded)]
    assert minutes == [[2, 3], [1, 3], [2, 1]]
