"""A day with a carry, a park and a charge, scheduled by hand on the site of `days`."""

from tests.support.days import write_rows, write_site
from wardflow.files import read_day, read_moves, read_schedule, read_site
from wardflow.results.day import DayResult
from wardflow.simulation.run_day import summarise
from wardflow_schemas.day import DEFAULT_DATE, Outcome
from wardflow_schemas.options import Options

DAY = ["R1,1,linen,A,B,09:00,09:10,", "R2,1,linen,C,B,09:00,09:30,"]
# Tasks and the carry take 80 s. Y brings the cart from R1's end to R2's start, with no second to spare.
SCHEDULE = """\
request,task,agv,cart,depart,start,end
R1,1,X,L,08:59:00,09:00:00,09:01:20
R2,1,X,L,09:01:40,09:02:40,09:04:00
"""
MOVES = """\
agv,purpose,cart,from,to,depart,start,end
Y,carry,L,B,C,08:59:20,09:01:20,09:02:40
Z,park,,A,A,09:01:00,09:02:00,09:12:00
X,charge,,Depot,Depot,09:04:00,09:06:00,09:36:00
"""


def write_moving_day(folder, schedule=SCHEDULE, moves=MOVES, **site):
    """Gives the site, day and schedule files."""
    (folder / "schedule.csv").write_text(schedule, encoding="utf-8")
    (folder / "moves.csv").write_text(moves, encoding="utf-8")
    return write_site(folder, **site), write_rows(folder, *DAY), folder / "schedule.csv"


def result_of(site, requests, schedule, moves=(), **more):
    """As if the services had made this schedule."""
    outcome = Outcome(
        schedule=schedule, moves=moves, refused=(), first_plan_seconds=0, reoptimization_seconds=(), events=0, **more
    )
    summary = summarise(site, requests, Options(), DEFAULT_DATE, outcome)
    return DayResult(site=site, requests=requests, schedule=schedule, moves=moves, summary=summary)


def moving_day(folder, cart="L", **more):
    files = write_moving_day(folder, *(text.replace(",L,", f",{cart},") for text in (SCHEDULE, MOVES)))
    site, schedule = read_site(files[0]), read_schedule(files[2])
    return result_of(site, read_day(files[1], site), schedule, read_moves(folder / "moves.csv", site), **more)
