"""`check` on a schedule with a `moves.csv` beside it: a valid one, then each rule broken in turn."""

import json

import pytest

from tests.support.days import DISTANCES, wardflow, write_rows, write_site
from tests.support.moving_day import MOVES, SCHEDULE, write_moving_day

CARRY = "Y,carry,L,B,C,08:59:20,09:01:20,09:02:40\n"


def check(folder, old="", new="", *, summary=None, **site):
    assert old in MOVES
    if summary:
        (folder / "summary.json").write_text(json.dumps(summary))
    return wardflow("check", *write_moving_day(folder, moves=MOVES.replace(old, new), **site))


def figures(result):
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def test_moves_count_towards_the_fleet_and_its_empty_travel_and_spare_staff_a_walk(tmp_path):
    # X drives 60 + 60 + 120 s empty, Y 120 + 180 s, and Z 60 + 60 s.
    said = figures(check(tmp_path, top='cart_reuse = "same-place"'))
    assert "AGVs 3 Carts 1 linen 1 Cart cost 100 Cart moves 0 Empty travel 660 s" in said
    assert "AGVs 2 Carts 1 linen 1 Cart cost 100 Cart moves 1" in figures(check(tmp_path, CARRY, ""))


def test_names_are_matched_in_any_spelling(tmp_path):
    respelt = MOVES.replace("X,charge,,Depot", "x,Charge,,DEPOT").replace(",L,B", ",l,b")
    assert figures(check(tmp_path, MOVES, respelt)) == figures(check(tmp_path))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("09:01:20,09:02:40", "09:01:20,09:02:39", "Y: the carry of L at 09:01:20 lasts 79 s, but takes 80 s"),
        ("L,B,C", "L,B,Roof", "names 'Roof', which is not a place of the site"),
        ("A,A", "A,B", "Z: the park at 09:02:00 must stay at one place"),
        ("09:36:00", "09:05:59", "X: the charge at 09:06:00 ends before it starts"),
        ("08:59:20", "08:59:21", "Y: cannot reach the carry of L at 09:01:20"),
        ("09:04:00", "09:03:59", "X: departs for the charge at 09:06:00 at 09:03:59, but is busy until 09:04:00"),
        ("Z,park,,A,A,09:01:00", "X,park,,A,A,08:00:00", "X: departs for R1 task 1 at 08:59:00, but is busy"),
        (CARRY, "Y,carry,L,B,C,08:59:19,09:01:19,09:02:39\n", "L: is not free for the carry of L at 09:01:19; R1 has"),
        (CARRY, "Y,carry,L,B,C,08:59:21,09:01:21,09:02:41\n", "L: is not free for R2 task 1 at 09:02:40; the carry"),
        ("carry,L", "carry,M", "M: is carried, but serves no request"),
    ],
)
def test_a_broken_rule_is_named(tmp_path, old, new, message):
    result = check(tmp_path, old, new)
    assert result.exit_code == 1
    assert message in result.output


@pytest.mark.parametrize(
    ("circumstances", "message"),
    [
        ({"top": 'closes = "09:35:59"'}, "X: is back at 09:36:00, after the depot closes"),
        ({"distances": DISTANCES.replace("B,120,60,0,60", "B,-,-,0,-")}, "09:01:20 has no way from 'B' to 'C'"),
        ({"distances": DISTANCES.replace("B,120,60,0,60", "B,120,60,0,-")}, "lasts 80 s, but takes 200 s"),
        ({"linen": "hold_minutes = 1"}, "L: is not free for the carry of L at 09:01:20; `hold_minutes` keeps it"),
        ({"summary": {"given_agvs": 2}}, "uses 3 AGVs, but the given fleet has 2"),
        ({"summary": {"incidents": [{"kind": "agv-out", "agv": "Y", "time": 0}]}}, "yet does the carry of L"),
        ({"summary": {"incidents": [{"kind": "cart-out", "cart": "L", "time": 32470}]}}, "yet starts the carry of L"),
    ],
)
def test_a_rule_of_the_site_or_the_run_binds_moves_too(tmp_path, circumstances, message):
    result = check(tmp_path, **circumstances)
    assert result.exit_code == 1
    assert message in result.output


def check_instant(folder, tasks, carries):
    """X does the tasks, and all happens at 09:00 in no time. Only the ways from A to C and to the depot take any."""
    distances = "place,Depot,A,B,C\nDepot,0,0,0,0\nA,60,0,0,60\nB,60,0,0,0\nC,60,0,0,0\n"
    site, times = write_site(folder, distances, top='cart_reuse = "carried"'), "09:00,09:00,09:00"
    site.write_text(site.read_text().replace("_seconds = 10", "_seconds = 0"))
    day = write_rows(folder, *(f"R{n},1,linen,{ends},09:00,09:10," for n, ends in enumerate(tasks)))
    moves = (f"{agv},carry,L,{ends},{times}" for agv, ends in carries)
    write_rows(folder, *moves, header=MOVES.splitlines()[0], name="moves.csv")
    rows = (f"R{n},1,X,L,{times}" for n in range(len(tasks)))
    return wardflow("check", site, day, write_rows(folder, *rows, header=SCHEDULE.splitlines()[0], name="schedule.csv"))


@pytest.mark.parametrize(
    ("tasks", "carries"),
    [
        (["A,B", "C,A"], [("X", "B,C")]),
        (["B,A", "C,B"], [("X", "A,B"), ("X", "B,C")]),
        (["A,B", "C,A", "B,C"], [("Y", "A,B"), ("Z", "B,C")]),
        (["A,B", "A,B", "A,B"], [("X", "B,A"), ("X", "B,A")]),
        (["A,B", "A,B"], [("Y", "C,A"), ("Z", "B,C")]),
    ],
    ids=["between two tasks", "the AGV's only quick way", "listed in another order", "the same twice", "two in a row"],
)
def test_a_carry_of_no_length_counts_where_it_fits_among_tasks_of_none(tmp_path, tasks, carries):
    assert "Cart moves 0" in figures(check_instant(tmp_path, tasks, carries))


def test_a_carry_of_no_length_that_fits_nowhere_is_no_excuse(tmp_path):
    result = check_instant(tmp_path, ["A,B", "C,A"], [("Y", "A,B")])
    assert result.exit_code == 1
    assert "L: is reused for R1 task 1 at 'C', but was left at 'B'" in result.output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Z,park", "Z,nap", "moves.csv, line 3, column purpose: 'nap' is not one of carry, park, charge"),
        ("carry,L", "carry,", "moves.csv, line 2, column cart: is empty"),
        ("park,,", "park,L,", "moves.csv, line 3, column cart: must be empty"),
        ("09:36:00", "later", "moves.csv, line 4, column end"),
    ],
)
def test_an_unreadable_move_is_wrong_input(tmp_path, old, new, message):
    result = check(tmp_path, old, new)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "content",
    [
        b"patient,from,to,when\n7,ICU,Ward 3,08:00\n",
        b"",
        b"\x00\xff\x00\x01",
        MOVES.replace("purpose,", "why,").encode(),
        None,
    ],
    ids=["a table of something else", "empty", "binary", "another heading", "a folder"],
)
def test_a_file_of_another_kind_with_the_same_name_gets_only_a_warning(tmp_path, content):
    files, beside = write_moving_day(tmp_path), tmp_path / "moves.csv"
    beside.unlink()
    alone = wardflow("check", *files)
    beside.mkdir() if content is None else beside.write_bytes(content)
    result = wardflow("check", *files)
    assert (result.exit_code, result.stdout) == (0, alone.stdout)
    assert "moves.csv: is not a table of AGV moves" in result.stderr
