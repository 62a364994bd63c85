"""Small sites and days for tests, as files, and the command line in this process."""

import csv
import json

from click.testing import CliRunner

from wardflow.main import main

HEADER = "request,task,cart_type,from,to,earliest,latest,release"
QUICK = ("--iterations", "30", "--no-bounds")

SITE = """\
id = "tiny"
timezone = "America/Toronto"
depot = "Depot"
distances = "distances.csv"
{top}
[agv]
cost = 1000
speed = 1.0
pickup_seconds = 10
dropoff_seconds = 10
cost_per_empty_minute = 1

[carts.linen]
cost = 100
{linen}
[carts.food]
cost = 200
"""
# Four places in a line, 60 m apart.
DISTANCES = """\
place,Depot,A,B,C
Depot,0,60,120,180
A,60,0,60,120
B,120,60,0,60
C,180,120,60,0
"""
ORDER_MAPPING = """\
window_minutes = 30
[columns]
request = "order"
from = "src"
to = "dst"
earliest = "created"
release = "created"
[defaults]
cart_type = "linen"
"""


def write_site(folder, distances=DISTANCES, *, top="", linen=""):
    """`top` adds keys to the site, and `linen` to that cart type."""
    (folder / "distances.csv").write_text(distances, encoding="utf-8")
    (folder / "site.toml").write_text(SITE.format(top=top, linen=linen), encoding="utf-8")
    return folder / "site.toml"


def write_rows(folder, *rows, header=HEADER, name="day.csv"):
    (folder / name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return folder / name


def write_orders(folder, *rows, mapping=ORDER_MAPPING):
    """Another system's log, and its mapping."""
    (folder / "mapping.toml").write_text(mapping, encoding="utf-8")
    return write_rows(folder, *rows, header="order,src,dst,created", name="orders.csv"), folder / "mapping.toml"


def wardflow(*args):
    """Run a command. An error that would reach the user as a traceback fails the test."""
    return CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def schedule_in(folder):
    with (folder / "schedule.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
