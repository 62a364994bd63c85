from tests.support.days import QUICK, summary_in, wardflow
from wardflow import example


def test_the_demo_shows_one_day_in_both_buildings(tmp_path, monkeypatch):
    monkeypatch.setattr(example, "DAY", example.SMALL_25)
    done = wardflow("demo", "--out", tmp_path, *QUICK)
    ideal, real = summary_in(tmp_path), summary_in(tmp_path / "building")
    assert done.exit_code == 0 and "on_time" not in ideal
    assert (real["given_agvs"], real["tasks"]) == (ideal["agvs"], ideal["tasks"]) and real["rides"]

    wait = round(real["lift_wait_seconds"] / real["rides"])
    assert f"Mean wait for a lift none {wait} s" in " ".join(done.output.split())
    assert 'href="building/report.html"' in (tmp_path / "report.html").read_text(encoding="utf-8")
