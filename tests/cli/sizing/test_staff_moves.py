"""Who takes an empty cart from C back to A. Staff push it in 120 s; an AGV needs 140 s, with its handling."""

import pytest

from tests.support.days import wardflow, write_rows, write_site
from tests.support.studies import first_page, rows_of, study
from wardflow.sizing import staff_moves

STAFF = "It assumes that staff push an empty cart to its next job about once a day."


def two_rounds(folder, second, name="day.csv"):
    """The first leaves its cart at C at 08:31:20."""
    rows = ["R,1,food,A,B,08:00,08:00,", "R,2,food,B,C,08:30,08:30,"]
    return write_rows(folder, *rows, f"S,1,food,A,B,{second},{second},", "S,2,food,B,A,12:00,12:00,", name=name)


@pytest.mark.parametrize(
    ("second", "without"),
    [
        ("10:00", "the purchase is the same: 1 AGV and 1 cart."),
        ("08:33:30", "buy 1 AGV and 2 carts, for 1,400 (200 more)."),
    ],
)
def test_the_first_page_counts_the_staffs_moves_and_prices_doing_without(tmp_path, site, second, without):
    said = study(site, two_rounds(tmp_path, second)).stdout
    assert said.startswith("Buy 1 AGV and 1 cart, for 1,200.")
    for text in (said, first_page(tmp_path)):
        assert f"{STAFF} If AGVs carry those carts instead, {without}" in text


def test_a_large_study_estimates_that_price_and_says_so(tmp_path, site, monkeypatch):
    monkeypatch.setattr(staff_moves, "MOST_TASKS", 4)
    said = study(site, *(two_rounds(tmp_path, "08:33:30", f"{name}.csv") for name in "ab")).stdout
    assert "it takes about 1 AGV and 2 carts, for 1,400 (200 more). That is an estimate from 1 day" in said


@pytest.mark.parametrize(
    ("second", "carts", "carries"), [("10:00", "1 cart", [("C", "A")]), ("08:33:30", "2 carts", [])]
)
def test_a_study_in_which_agvs_carry_the_carts_needs_no_staff(tmp_path, second, carts, carries):
    site, day = write_site(tmp_path, top='cart_reuse = "carried"'), tmp_path / "out/days/day"
    said = study(site, two_rounds(tmp_path, second)).stdout
    assert said.startswith(f"Buy 1 AGV and {carts},")
    assert "staff" not in said and "AGVs carry the empty carts." in first_page(tmp_path)
    assert rows_of(day / "moves.csv", "from", "to") == carries
    assert wardflow("check", site, day / "day.csv", day / "schedule.csv").exit_code == 0
