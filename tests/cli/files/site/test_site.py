"""The site file."""

import pytest

from tests.support.days import write_site
from tests.support.site_files import edited, fault_of, seconds
from wardflow.files import read_site


def test_travel_is_rounded_up_and_an_exact_quotient_stays_exact(tmp_path):
    site = read_site(
        write_site(tmp_path, "place,Depot,A\nDepot,0,2.1\nA,2.11,0\n"), speed=0.3
    )  # 2.1 / 0.3 > 7 in floats
    assert (seconds(site, "Depot", "A"), seconds(site, "A", "Depot"), site.agv.speed) == (7, 8, 0.3)


def test_the_optional_keys_are_read(tmp_path):
    top = 'closes = "25:30"\ncart_reuse = "same-place"\ncompletion = "fleet"\n[locations]\n"Location/7" = " a "'
    site = read_site(write_site(tmp_path, top=top, linen="count = 3"))
    assert (site.closes, site.cart_reuse, site.completion) == (91_800, "same-place", "fleet")
    assert (site.locations, site.carts["linen"].count) == ({"Location/7": "A"}, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed", "sped", "line 8, key agv.sped: is not a setting of this section; the nearest known name is 'speed'"),
        ("\n[agv]", 'cart_resue = "same-place"\n[agv]', "line 5, key cart_resue: is not a setting; the nearest"),
        ("\n[agv]", 'cart_reuse = "same"\n[agv]', "'same' is not one of anywhere, same-place"),
        ("\n[agv]", 'closes = "late"\n[agv]', "key closes: 'late' is not a time"),
        ("\n[agv]", 'corridors = "x.csv"\n[agv]', "cannot stand beside corridors"),
        ("\n[agv]", '[locations]\nL1 = "Z"\n[agv]', "line 6, key locations.L1: 'Z' is not one of the places"),
        ("speed = 1.0", "speed = 0", "line 8, key agv.speed: is 0, but needs a number above 0"),
        ("speed = 1.0", "speed = nan", "key agv.speed: is nan, but needs a number"),
        ("speed = 1.0", "speed = 1e-320", "takes more than the limit of 7 days"),
        ("speed = 1.0", 'speed = "fast"', "is 'fast', but needs a number"),
        ("speed = 1.0", "speed = 1,5", "line 8: 'speed = 1,5' is not valid TOML"),
        ("speed = 1.0", "speed =\xa01.0", "it has a no-break space"),
        ("speed = 1.0", 'speed = 1.0\nids = ["T1", "t1"]', "is there twice"),
        ("cost = 1000", "cost = -1", "key agv.cost: is -1, but needs a number of at least 0"),
        ("cost = 1000", "cost = inf", "needs a number of at most"),
        ("cost = 200", 'cost = 200\ncount = 2\nids = ["F1"]', "is 2, but ids names 1"),
        ("carts.food", "carts.Linen", "is the cart type"),
        ("pickup_seconds = 10\n", "", "line 6, key agv.pickup_seconds: is missing"),
        ("Toronto", "Torono", "the nearest known name is 'America/Toronto'"),
        ('"Depot"', '"Depo"', "line 3, key depot: 'Depo' is not one of the places; the nearest known name is 'Depot'"),
        ("distances.csv", "gone.csv", "line 4, key distances: there is no file"),
    ],
)
def test_a_fault_of_the_site_file_is_named(tmp_path, old, new, message):
    assert message in fault_of(edited(write_site(tmp_path), old, new))
