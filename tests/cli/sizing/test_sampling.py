import pytest

from tests.support.days import wardflow, write_rows, write_site
from wardflow import example
from wardflow.files import read_catalogue, read_day, read_site
from wardflow.sizing.sampling import DayShape, sample_days

HEADER = "request,task,cart_type,from,to,earliest,window,demand,per_week"


@pytest.fixture(scope="module")
def catalogue():
    return read_catalogue(example.CATALOGUE, read_site(example.SITE))


def ids(day):
    return {request.id for request in day}


def test_requests_occur_by_their_weekly_frequency(catalogue):
    days = [ids(day) for day in sample_days(catalogue, 40, seed=1).values()]
    for per_week in (2, 3, 4):
        entries = [entry.id for entry in catalogue if entry.per_week == per_week]
        share = sum(entry in day for entry in entries for day in days) / (len(entries) * len(days))
        assert share == pytest.approx(per_week / 7, abs=0.025)


def test_a_day_depends_on_the_seed_but_not_on_the_number_of_days_or_on_other_requests(catalogue):
    first, second = sample_days(catalogue, 2, seed=0).values()
    assert list(sample_days(catalogue, 12, seed=0).values())[:2] == [first, second]
    assert ids(first) != ids(second)
    assert ids(sample_days(catalogue, 1, seed=1)["day-1"]) != ids(first)
    assert ids(sample_days(catalogue[1:], 1, seed=0)["day-1"]) == ids(first) - {catalogue[0].id}


@pytest.mark.parametrize("demand", [0.5, 1.25, 3])
def test_demand_scales_the_same_days(catalogue, demand):
    usual = [ids(day) for day in sample_days(catalogue, 10, 0).values()]
    scaled = [ids(day) for day in sample_days(catalogue, 10, 0, DayShape(demand=demand)).values()]
    assert sum(map(len, scaled)) / sum(map(len, usual)) == pytest.approx(demand, rel=0.04)
    assert all(new > old if demand > 1 else new < old for new, old in zip(scaled, usual, strict=True))


def test_sample_writes_the_windows_and_releases_of_the_contract(tmp_path):
    site = write_site(tmp_path)
    rows = [
        "meal,1,food,A,B,08:00,fixed,planned,7",
        "meal,2,food,B,A,09:00,flexible,planned,7",
        "never,1,food,A,B,08:00,fixed,planned,0",
        "night,1,linen,A,B,00:02,fixed,on-demand,7",
        "sheets,1,linen,A,C,10:00,flexible,on-demand,7",
    ]
    catalogue = write_rows(tmp_path, *rows, header=HEADER, name="catalogue.csv")
    assert wardflow("sample", site, catalogue, "--days", 2, "--out", tmp_path / "days").exit_code == 0
    assert sorted(file.name for file in (tmp_path / "days").iterdir()) == ["day-1.csv", "day-2.csv"]
    assert (tmp_path / "days/day-2.csv").read_text().splitlines()[1:] == [
        "meal,1,food,A,B,08:00:00,08:05:00,",
        "meal,2,food,B,A,09:00:00,09:30:00,",
        "night,1,linen,A,B,00:02:00,00:07:00,00:00:00",
        "sheets,1,linen,A,C,10:00:00,10:30:00,09:55:00",
    ]
    assert "1 other day" in wardflow("sample", site, catalogue, "--days", 1, "--out", tmp_path / "days").stderr


def test_a_written_day_reads_back_as_it_was_drawn(tmp_path, catalogue):
    wardflow("sample", example.SITE, example.CATALOGUE, "--days", 1, "--seed", 5, "--out", tmp_path)
    assert read_day(tmp_path / "day-1.csv", read_site(example.SITE)) == sample_days(catalogue, 1, 5)["day-1"]
