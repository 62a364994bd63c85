import pytest

from tests.support.days import summary_in, wardflow
from tests.support.studies import rows_of, rush_day, study
from wardflow.errors import InputError
from wardflow.sizing import smallest_fleet


@pytest.fixture
def replays(monkeypatch):
    """The number of requests of each day that gets sized. A day of four is interrupted, once."""
    sized, replay = [], smallest_fleet.replay

    def counting(job):
        sized.append(len(job.requests))
        if sized[-1] == 4 and sized.count(4) == 1:
            raise KeyboardInterrupt
        return replay(job)

    monkeypatch.setattr(smallest_fleet, "replay", counting)
    return sized


def interrupted(site, *days):
    flags = ("--out", site.parent / "out", "--iterations", 30, "--jobs", 1)
    assert wardflow("study", site, *days, *flags).exit_code == 130


def files_in(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and ".resume" not in file.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_an_interrupted_study_goes_on_where_it_stopped(tmp_path, site, replays):
    days = [rush_day(tmp_path, requests) for requests in (1, 2, 4, 3)]
    interrupted(site, *days)
    first = tmp_path / "out/days/rush-1/summary.json"
    written = first.stat().st_mtime_ns
    assert "Resumed: 2 steps" in study(site, *days).stdout
    assert replays == [1, 2, 4, 4, 3]
    assert first.stat().st_mtime_ns == written


def test_only_what_changed_is_done_again(tmp_path, site, replays):
    days = [rush_day(tmp_path, 1, "a"), rush_day(tmp_path, 2, "b")]
    study(site, *days)
    study(site, *days, "--service-level", 50)
    assert replays == [1, 2]
    rush_day(tmp_path, 3, "b")
    study(site, *days)
    assert replays == [1, 2, 3]
    assert summary_in(tmp_path / "out/days/b")["agvs"] == 3
    study(site, *days, "--seed", 1)
    distances = tmp_path / "distances.csv"
    distances.write_text(distances.read_text().replace("180", "170"))
    study(site, *days)
    assert replays == [1, 2, 3, 1, 3, 1, 3]


def test_a_damaged_step_is_done_again(tmp_path, site, replays):
    day = rush_day(tmp_path, 1)
    study(site, day)
    for file in (tmp_path / "out/.resume").iterdir():
        file.write_bytes(file.read_bytes()[:20])
    assert "Buy 1 AGV" in study(site, day).stdout
    assert replays == [1, 1]


def test_an_earlier_study_stays_whole_until_the_next_is_and_then_leaves_nothing_behind(tmp_path, site, replays):
    out = tmp_path / "out"
    study(site, rush_day(tmp_path, 1, "a"), rush_day(tmp_path, 2, "old"))
    (out / "days/notes.txt").write_text("mine")
    before = files_in(out)
    days = [rush_day(tmp_path, 3, "a"), rush_day(tmp_path, 4, "new")]
    interrupted(site, *days)
    assert files_in(out) == before
    study(site, *days)
    assert sorted(path.name for path in (out / "days").iterdir()) == ["a", "new", "notes.txt"]
    assert [path.name for path in (out / "advice").iterdir()] == ["new.csv"]


def test_two_processes_find_what_one_does(tmp_path, site):
    days = [rush_day(tmp_path, requests) for requests in (1, 2, 3)]
    study(site, *days)
    (tmp_path / "out").rename(tmp_path / "alone")
    study(site, *days, jobs=2)
    alone, together = files_in(tmp_path / "alone"), files_in(tmp_path / "out")
    assert alone.keys() == together.keys()
    assert all(alone[name] == together[name] for name in alone if not name.endswith("summary.json"))  # it holds timings
    assert rows_of(tmp_path / "out/study.csv", "agvs") == [("1",), ("2",), ("3",)]


def test_a_day_that_cannot_be_finished_is_named(tmp_path, site, monkeypatch):
    def fail(job):
        raise InputError("it is too large")

    monkeypatch.setattr(smallest_fleet, "replay", fail)
    done = wardflow("study", site, rush_day(tmp_path, 1), "--out", tmp_path / "out")
    assert (done.exit_code, done.stderr.splitlines()[-1]) == (2, "Error: rush-1: it is too large")
