"""Situations that have broken other planners."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import msgspec
import numpy as np
import pytest

from tests.support.days import QUICK, schedule_in, summary_in, wardflow, write_rows, write_site
from wardflow import example
from wardflow.errors import InputError
from wardflow.files import read_dated_day, read_day, read_schedule, read_site
from wardflow.simulation.run_day import run
from wardflow_planner.carts import optimize_carts
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import NONE, Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.day import Incident
from wardflow_schemas.options import Options

FEW = Options(iterations=30)


def replayed(site_file, day_file, options=FEW, **more):
    site = read_site(site_file)
    day = read_dated_day(day_file, site)
    result = run(site, day.requests, options, bounds=False, date=day.date, **more)
    assert result.summary.broken_rules == ()
    return result


@pytest.mark.parametrize(("latest", "agv", "depart"), [("09:30", "AGV-1", 32_540), ("09:02", "AGV-2", 32_430)])
def test_a_request_that_arrives_while_every_agv_carries_moves_nothing_locked(tmp_path, latest, agv, depart):
    site, carrying = write_site(tmp_path), "R1,1,linen,A,C,09:00,09:30,"  # until 09:02:20
    [alone] = replayed(site, write_rows(tmp_path, carrying)).schedule
    locked, new = replayed(site, write_rows(tmp_path, carrying, f"R2,1,food,A,B,09:00:30,{latest},09:00:30")).schedule
    assert locked == alone
    assert (new.agv, new.depart) == (agv, depart)


def test_windows_over_midnight_and_a_clock_change_are_planned_and_a_reversed_one_is_refused(tmp_path):
    rows = [
        "Change,1,linen,A,B,2026-03-08 01:50,2026-03-08 03:10,2026-03-08 03:05",  # the clocks skip from 2:00 to 3:00
        "Midnight,1,linen,A,B,2026-03-08 23:50,00:20,",
        "Reversed,1,linen,A,B,2026-03-08 10:00,09:00,",
    ]
    result = replayed(write_site(tmp_path), write_rows(tmp_path, *rows))
    zone = ZoneInfo("America/Toronto")
    midnight = dt.datetime(2026, 3, 8, tzinfo=zone).timestamp()
    starts = [f"{dt.datetime.fromtimestamp(midnight + row.start, zone):%d %H:%M}" for row in result.schedule]
    assert starts == ["08 03:06", "08 23:50"]
    assert [request.tasks[0].latest - request.tasks[0].earliest for request in result.accepted] == [1200, 1800]
    [refusal] = result.summary.refused
    assert refusal.request == "Reversed"
    assert "latest" in refusal.reason


@pytest.mark.parametrize("fleet", [None, 1])
def test_losing_the_stop_that_made_a_short_cut_leaves_a_valid_plan(tmp_path, fleet):
    matrix = "place,Depot,A,B,C\nDepot,0,60,120,180\nA,60,0,60,900\nB,120,60,0,60\nC,180,120,60,0\n"
    rows = ["AtA,1,linen,Depot,A,09:00,09:00,", "AtB,1,linen,B,B,09:00,09:10,", "AtC,1,food,C,Depot,09:04,09:05,"]
    files, options = (write_site(tmp_path, matrix), write_rows(tmp_path, *rows)), Options(iterations=30, agvs=fleet)
    assert [(row.request, row.agv) for row in replayed(*files, options).schedule] == [
        (request, "AGV-1") for request in ("AtA", "AtB", "AtC")
    ]
    result = replayed(*files, options, incidents=[Incident(kind="cancel", time=9 * 3600 + 10, request="AtB")])
    assert [row.request for row in result.schedule] == ["AtA", "AtC"]
    # From A, at 09:01:20, C is now 900 s away.
    late = [(entry.request, entry.seconds) for entry in result.summary.late]
    assert (result.summary.agvs, late) == ((1, [("AtC", 680)]) if fleet else (2, []))


def test_an_unknown_place_and_a_dead_end_cost_only_their_own_requests(tmp_path):
    matrix = (
        "place,Depot,Ward,Pharmacy,Cellar\nDepot,0,60,90,30\nWard,60,0,40,30\nPharmacy,90,40,0,30\nCellar,-,-,-,0\n"
    )
    rows = [f"R{hour},1,linen,Ward,Pharmacy,{hour}:00,{hour}:30," for hour in range(10, 18)]
    rows += ["Typo,1,linen,Ward,Pharmcy,09:00,09:30,", "Trap,1,linen,Ward,Cellar,09:00,09:30,"]
    result = wardflow("replay", write_site(tmp_path, matrix), write_rows(tmp_path, *rows), "--out", tmp_path, *QUICK)
    assert (result.exit_code, len(schedule_in(tmp_path))) == (1, 8)
    reasons = {refusal["request"]: refusal["reason"] for refusal in summary_in(tmp_path)["refused"]}
    assert reasons.keys() == {"Typo", "Trap"}
    assert "Pharmcy" in reasons["Typo"]
    assert "Pharmacy" in reasons["Typo"]
    assert "Cellar" in reasons["Trap"]
    assert all(reason in result.output for reason in reasons.values())


def test_a_request_is_refused_exactly_when_it_does_not_fit_alone(tmp_path):
    rng, rows, hopeless = random.Random(0), [], set()
    for number in range(40):
        # C is 180 s from the depot, to which each request brings its AGV back, and the first task takes 80 s.
        release, first, second = 600 * number, rng.randrange(178, 183), rng.randrange(258, 263)
        for task, places, wait in ((1, "C,B", first), (2, "B,Depot", second)):
            opens, closes = (dt.timedelta(seconds=seconds) for seconds in (release, release + wait))
            rows.append(f"R{number},{task},linen,{places},{opens},{closes},{opens}")
        if first < 180 or second < 260:
            hopeless.add(f"R{number}")
    summary = replayed(write_site(tmp_path), write_rows(tmp_path, *rows), Options(iterations=5)).summary
    assert 0 < len(hopeless) < 40
    assert {refusal.request for refusal in summary.refused if refusal.reason} == hopeless


def test_a_misspelt_key_is_never_replaced_by_a_default(tmp_path):
    header = "request,task,cart_type,from,to,earliest,latest,priorty"
    with pytest.raises(InputError, match="'priorty' looks like a slip for 'priority'"):
        read_day(write_rows(tmp_path, "R1,1,linen,A,B,9:00,9:30,stat", header=header), read_site(write_site(tmp_path)))
    with pytest.raises(InputError, match=r"key carts\.linen\.cuont: .* 'count'"):
        read_site(write_site(tmp_path, linen="cuont = 1"))


def test_a_plan_without_slack_is_checked_and_reused_as_it_stands(tmp_path):
    rows = [
        "R1,1,linen,A,B,00:01:00,00:01:00,",
        "R2,1,linen,B,C,00:02:20,00:02:20,",
        "R3,1,linen,B,A,00:04:40,00:04:40,",
    ]
    files = write_site(tmp_path, top='closes = "00:07:00"'), write_rows(tmp_path, *rows)
    assert wardflow("plan", *files, "--out", tmp_path, *QUICK).exit_code == 0
    assert wardflow("check", *files, tmp_path / "schedule.csv").exit_code == 0
    saved = read_schedule(tmp_path / "schedule.csv")
    assert {(row.agv, row.cart) for row in saved} == {("AGV-1", "linen-1")}

    site = read_site(files[0])
    problem = whole_day_problem(site, read_day(files[1], site))
    warm = Solution(((0, 1, 2),), np.array([row.start for row in saved]), np.array([NONE, 0, 1]))
    assert rules.faults(problem, warm) == []
    kept = plan_routes(problem, warm, Options(iterations=0), seed=0).solution
    assert [route for route in kept.routes if route] == [(0, 1, 2)]
    assert (kept.starts.tolist(), kept.cart_sources.tolist()) == (warm.starts.tolist(), [NONE, 0, 1])


@pytest.fixture(scope="module")
def thousand():
    site = read_site(example.SITE)
    day = read_day(example.DAY, site)
    requests = [*day, *(msgspec.structs.replace(request, id=f"{request.id}b") for request in day)][:1000]
    return site, requests


def test_a_budget_of_a_second_gives_a_valid_plan_for_a_thousand_requests(thousand):
    summary = run(*thousand, Options(budget=1, hindsight=True), bounds=False).summary
    assert (summary.requests, summary.all_well, summary.proven_minimal.agvs) == (1000, True, False)


def test_a_hurried_cart_model_stays_valid_and_claims_only_what_it_proves(thousand):
    problem = whole_day_problem(*thousand)
    routed = plan_routes(problem, Solution.empty(problem), Options(iterations=0), seed=0).solution
    hurried = optimize_carts(problem, routed, seconds=0.1)
    assert rules.faults(problem, hurried.solution) == []
    assert rules.score(problem, hurried.solution) <= rules.score(problem, routed)
    if hurried.gap == 0:
        unhurried = optimize_carts(problem, routed, seconds=None)
        assert rules.score(problem, hurried.solution) <= rules.score(problem, unhurried.solution)
