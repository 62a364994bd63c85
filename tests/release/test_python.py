"""A notebook that follows a release's docs/python.md still works."""

import datetime as dt
import json
from operator import attrgetter

import msgspec
import pytest

import wardflow
from tests.release import surface

SEARCH = {"seed": 1, "iterations": 30, "budget": None, "method": "fast", "lock": "task", "one_agv": False, "agvs": None}


def test_functions_keep_their_parameters(release):
    assert surface.breaks(release["functions"], surface.functions()) == []


def test_input_files_mean_what_they_meant(release, stored):
    assert surface.breaks(release["loaded-inputs"], surface.loaded_inputs(stored)) == []


@pytest.mark.parametrize("name", ["replay", "plan"])
def test_a_result_has_the_summary_and_the_rows_of_its_files(release, stored, name):
    site = wardflow.load_site("starter/site.toml")
    requests = wardflow.load_day("starter/day.csv", site, mapping=None, date=None)

    result = getattr(wardflow, name)(site, requests, bounds=True, **SEARCH)
    wardflow.save(result, "out")

    keys = release["outputs"]["replayed/summary.json"]
    assert [key for key in keys if not hasattr(result.summary, key)] == []
    assert json.loads((stored / "out/summary.json").read_bytes())["agvs"] == result.summary.agvs == 3
    assert result.summary.date == dt.date(2026, 1, 5)
    rows = {(row["request"], row["task"]): row for row in msgspec.to_builtins(result.schedule)}
    assert list(rows["Waste B", 1])[:7] == ["request", "task", "agv", "cart", "depart", "start", "end"]
    assert 9 * 3600 + 600 <= rows["Waste B", 1]["start"] <= 9 * 3600 + 900
    assert isinstance(requests, tuple) and msgspec.structs.replace(requests[0], release=5).release == 5


def test_a_study_has_its_documented_fields(with_a_refusal):
    """Two requests start at 08:00 sharp, so the day needs two AGVs, and one will do if either may start later."""
    flags = {"vary": {"speed": [2]}, "service_level": 0.95, "delays": 0.5, "breakdowns": 0, "jobs": 1, "bounds": True}

    study = wardflow.study("site.toml", ["day.csv"], **flags, **SEARCH | {"agvs": 1})

    purchase, (day,) = study.recommendation, study.days
    assert (purchase.fleet.agvs, dict(purchase.fleet.carts), purchase.price) == (2, {"linen": 1, "food": 1}, 2300)
    assert attrgetter("days_served", "agvs_low", "agvs_high", "unseen_served")(purchase) == (1, None, None, None)
    assert (day.name, day.summary.agvs, day.hindsight_agvs, day.opened_agvs) == ("day", 2, 2, 2)
    assert (study.replays["day"].summary.agvs, study.given["day"].summary.agvs) == (2, 1)
    assert len(study.replays["day"].schedule) == 5
    assert [dict(each.scenario) for each in study.scenarios] == [{}, {"speed": 2}]
    assert [(each.dynamism, len(each.days)) for each in study.scenarios] == [(2 / 5, 1)] * 2
    assert study.scenarios[0].recommendation == purchase
    assert [(each.day, each.agvs, len(each.summary.late)) for each in study.fewer_agvs] == [
        ("day", 2, 0),
        ("day", 1, 1),
    ]
    assert [(each.day, each.agvs, each.summary.given_agvs) for each in study.reserve] == [
        ("day", agvs, agvs) for agvs in (2, 3, 4)
    ]
    assert study.advice["day"].agvs == 1
    assert set(study.advice["day"].minutes) in ({"Rush 1"}, {"Rush 2"})


def test_wrong_input_raises_the_documented_error(inputs):
    with pytest.raises(wardflow.InputError, match=r"missing\.csv"):
        wardflow.load_day("missing.csv", wardflow.load_site("site.toml"))
