"""Whatever may make a purchase too low reaches the terminal, the first page and Python."""

import pytest

from tests.support.days import HEADER, write_rows, write_site
from tests.support.studies import bought, first_page, rows_of, studied, study
from wardflow import api
from wardflow.input_warnings import InputWarning

ROUND = ["R,1,food,A,B,07:00,07:05,", "R,2,food,B,A,09:00,09:30,"]
# Three carts go to a ward in the morning, and three other orders fetch them in the afternoon.
ONE_WAY = [f"Out {at},1,linen,A,B,08:{at}0,08:{at}5," for at in range(3)]
ONE_WAY += [f"Back {at},1,linen,B,A,15:{at}0,15:{at}5," for at in range(3)]


def told(site, day):
    """The terminal's output, and the three texts that must each hold every warning."""
    done = study(site, day)
    with pytest.warns(InputWarning) as heard:
        result = api.study(site, day, iterations=30, jobs=1)
    assert {str(warning.message) for warning in heard} == set(result.warnings)
    return done.stdout, (done.stderr, first_page(site.parent), " ".join(result.warnings))


def test_misspelt_names_come_first_and_the_headline_owns_up(tmp_path, site):
    typos = ["S,1,food,B,Depo,07:00,07:05,", "S,2,food,Depot,B,08:00,08:05,", "T,1,linens,A,B,07:00,07:05,"]
    said, texts = told(site, write_rows(tmp_path, *ROUND, *typos))
    assert said.startswith("Buy 1 AGV and 1 cart, for 1,200, but 2 of the 3 requests were left out.\n")
    assert "every" not in said
    assert "What follows holds only for the other requests." in said
    assert texts[0].startswith("Warning: The site has no place 'Depo'")
    for text in texts:
        assert "'Depo' (1 request; the nearest known name is 'Depot')" in text
        assert "'linens' (1 request; the nearest known name is 'linen')" in text
    assert rows_of(tmp_path / "out/tables/refused.csv", "request") == [("S",), ("T",)]


def test_nothing_is_recommended_if_every_request_is_left_out(tmp_path, site):
    said, _ = told(site, write_rows(tmp_path, "T,1,linens,A,B,07:00,07:05,"))
    assert said.startswith("No purchase can be recommended: no request can be served.\n")
    assert "Buy" not in said + first_page(tmp_path)


def test_idle_days_do_not_make_it_right_to_buy_nothing(tmp_path, site):
    days = [write_rows(tmp_path, name="idle.csv"), write_rows(tmp_path, *ROUND)]
    assert bought(studied(site, *days, service_level=0.5)) == (1, 1)


def test_an_unread_column_is_named(tmp_path, site):
    _, texts = told(site, write_rows(tmp_path, *(f"{row},4" for row in ROUND), header=f"{HEADER},trolleys needed"))
    assert all("trolleys needed" in text for text in texts)


def test_one_way_orders_cannot_size_carts(tmp_path, site):
    said, texts = told(site, write_rows(tmp_path, *ONE_WAY))
    assert said.startswith("Buy 1 AGV and 1 cart, for 1,100, but one-way orders cannot size carts.\n")
    assert all("linen (100% of its orders)" in text and "hold_minutes" in text for text in texts)


def test_a_few_one_way_orders_are_named_below_the_headline(tmp_path, site):
    others = [row.replace("R,", f"{name},") for name in "RST" for row in ROUND]
    said, texts = told(site, write_rows(tmp_path, *others, "U,1,food,A,B,12:00,12:05,"))
    assert "but" not in said.splitlines()[0]
    assert all("Some orders go one way: food (25% of its orders)" in text for text in texts)


@pytest.mark.parametrize("keys", [{"linen": "hold_minutes = 400"}, {"top": 'cart_reuse = "same-place"'}])
def test_a_hold_or_same_place_lets_one_way_orders_size_carts(tmp_path, keys):
    result = studied(write_site(tmp_path, **keys), write_rows(tmp_path, *ONE_WAY))
    assert (bought(result), result.warnings) == ((1, 3), ())


def test_a_what_if_that_is_cheaper_by_refusing_work_is_named(tmp_path, site):
    day = write_rows(tmp_path, *ROUND, "S,1,food,C,C,07:00,07:00,06:00")  # C is 3 minutes from the depot
    warnings = studied(site, day, vary={"lead": [0]}).warnings
    assert "These leave out more requests, so they do less work for their price: Lead time 0 min (1)." in warnings


def test_a_cart_type_that_only_a_rare_day_uses_is_still_bought(tmp_path, site):
    days = [write_rows(tmp_path, *ROUND, name=f"{name}.csv") for name in "abc"]
    linen = [
        row.replace("R,", f"{name},").replace("food", "linen").replace(",0", ",1") for name in "ST" for row in ROUND
    ]
    days.append(write_rows(tmp_path, *ROUND, *linen))
    assert studied(site, *days, service_level=0.75).recommendation.fleet.carts == {"food": 1, "linen": 1}


def test_a_file_for_each_department_is_not_taken_for_a_day_in_silence(tmp_path, site):
    kitchen = write_rows(tmp_path, *ROUND, name="kitchen.csv")
    laundry = write_rows(tmp_path, *(row.replace("food", "linen") for row in ROUND), name="laundry.csv")
    [warning] = studied(site, kitchen, laundry).warnings
    assert "separate days, but have no trip in common: kitchen, laundry" in warning
    assert studied(site, kitchen, write_rows(tmp_path, *ROUND)).warnings == ()
