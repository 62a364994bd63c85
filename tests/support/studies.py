"""Small studies whose answers can be reasoned out."""

import csv
import html
import re
import warnings

from tests.support.days import wardflow, write_rows
from wardflow import api
from wardflow.input_warnings import InputWarning


def rush_day(folder, requests, name=None):
    """That many carts go from A to B at 08:00 sharp, so it takes as many AGVs. A second trip starts 140 s later."""
    rows = [f"R{number},1,food,A,B,08:00,08:00," for number in range(requests)]
    return write_rows(folder, *rows, name=f"{name or f'rush-{requests}'}.csv")


def study(site, *args, jobs=1):
    """Runs a study into the folder `out` beside the site, and gives the command's result."""
    done = wardflow("study", site, *args, "--out", site.parent / "out", "--iterations", 30, "--jobs", jobs)
    assert done.exit_code == 0, done.output
    return done


def rows_of(file, *columns):
    with file.open(encoding="utf-8", newline="") as text:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(text)]


def studied(site, *days, **keywords):
    """The same from Python, with no folder. Its warnings are in the result."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return api.study(site, days, iterations=30, jobs=1, **keywords)


def bought(result):
    """The AGVs and the carts of all types together."""
    return result.recommendation.fleet.agvs, result.recommendation.fleet.cart_count


def first_page(folder):
    """Its text, without markup."""
    page = (folder / "out/report.html").read_text(encoding="utf-8")
    page = page[page.index('id="first-page">') : page.index("</section>")]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())
