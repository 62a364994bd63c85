"""Small days on which the search was once later, dearer or less honest than it had to be."""

import pytest

from tests.support.days import HEADER, schedule_in, summary_in, wardflow, write_rows

SITE = """\
id = "t"
timezone = "America/Toronto"
depot = "Depot"
{top}
[agv]
cost = 1000
speed = 1
pickup_seconds = 30
dropoff_seconds = 30
cost_per_empty_minute = 1

[carts.box]
cost = 100
{box}
"""
STAR = "from,to,metres\n" + "".join(f"Hall,{place},60\n" for place in ("Depot", "Kitchen", "Ward A", "Ward B", "Lab"))
NO_LEG_BETWEEN_WARDS = """\
place,Depot,Kitchen,Ward A,Ward B
Depot,0,60,120,120
Kitchen,60,0,60,60
Ward A,120,60,0,-
Ward B,120,60,90,0
"""


def run(folder, command, rows, *flags, top="", box="", distances=None):
    """The summary, and each task's start."""
    (folder / "ways.csv").write_text(distances or STAR)
    ways = f'{"distances" if distances else "corridors"} = "ways.csv"'
    (folder / "site.toml").write_text(SITE.format(top=f"{ways}\n{top}", box=box))
    day = write_rows(folder, *rows, header=f"{HEADER},priority")
    result = wardflow(command, folder / "site.toml", day, "--out", folder / "out", "--iterations", 300, *flags)
    assert result.exit_code in (0, 1), result.output
    summary = summary_in(folder / "out")
    assert summary["broken_rules"] == []
    return summary, {f"{row['request']}.{row['task']}": row["start"] for row in schedule_in(folder / "out")}


def late(summary):
    return [(entry["request"], entry["seconds"]) for entry in summary["late"]]


@pytest.mark.parametrize("flags", [(), ("--agvs", 1)])
@pytest.mark.parametrize("command", ["replay", "plan"])
def test_one_agv_goes_round_a_missing_leg(tmp_path, command, flags):
    rows = ["R1,1,box,Kitchen,Ward A,08:00,08:30,07:50,", "R2,1,box,Ward B,Kitchen,14:00,14:30,13:50,"]
    summary, _ = run(tmp_path, command, rows, *flags, distances=NO_LEG_BETWEEN_WARDS)
    assert (summary["agvs"], summary["bounds"]["agvs"], late(summary)) == (1, 1, [])
    assert summary["empty_travel_seconds"] == 60 + 120 + 60  # from Ward A to Ward B by way of the kitchen


@pytest.mark.parametrize("command", ["replay", "plan"])
def test_the_only_cart_serves_the_urgent_requests_on_time(tmp_path, command):
    rows = [
        "R1,1,box,Kitchen,Lab,08:01,08:11,,routine",
        "R2,1,box,Ward B,Lab,08:03,08:05,,routine",
        "R3,1,box,Lab,Ward B,08:06,08:16,,urgent",
        "R4,1,box,Ward B,Kitchen,08:13,08:15,,urgent",
        "R4,2,box,Kitchen,Ward B,08:33,09:03,,urgent",
        "R5,1,box,Ward A,Ward B,08:02,08:07,,routine",
        "R5,2,box,Ward B,Ward A,08:12,08:42,,routine",
    ]
    assert late(run(tmp_path, command, rows, box="count = 1")[0]) == [("R5", 31 * 60)]


@pytest.mark.parametrize("command", ["replay", "plan"])
def test_a_request_waits_for_the_only_cart_to_be_brought_back(tmp_path, command):
    rows = [
        "Out,1,box,Kitchen,Ward A,08:00,08:05,,",
        "Back,1,box,Ward A,Kitchen,08:29,08:35,,",
        "Out2,1,box,Kitchen,Ward B,08:25,08:30,,",
    ]
    summary, _ = run(tmp_path, command, rows, top='cart_reuse = "same-place"', box="count = 1")
    assert (summary["carts"], late(summary)) == (1, [("Out2", 120)])


@pytest.mark.parametrize("seed", range(3))
def test_a_given_fleet_keeps_the_task_with_the_wide_window_to_give_way(tmp_path, seed):
    """Had the AGV set out for R2, which is known first and opens first, two later orders would be late."""
    rows = [
        "R1,1,box,Ward A,Kitchen,08:07,08:12,08:05,",
        "R2,1,box,Lab,Ward B,08:06,08:36,,",
        "R3,1,box,Ward B,Ward A,08:12,08:14,08:07,",
        "R4,1,box,Lab,Kitchen,08:07,08:17,08:02,",
    ]
    summary, starts = run(tmp_path, "replay", rows, "--agvs", 1, "--seed", seed)
    assert (late(summary), max(starts, key=starts.get)) == ([], "R2.1")
