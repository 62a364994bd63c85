import itertools
import random

import numpy as np
import pytest

from tests.support.days import write_site
from wardflow.files import read_site
from wardflow.sizing import purchase
from wardflow.sizing.purchase import Fleet

# Table 9 of Aziez, Côté and Coelho: the days that need 25, 26, ... 36 AGVs.
TABLE_9 = [agvs for agvs, days in enumerate([1, 2, 5, 4, 8, 7, 7, 1, 2, 1, 1, 1], 25) for _ in range(days)]


@pytest.fixture
def site(tmp_path):
    return read_site(write_site(tmp_path))  # an AGV costs 1000, a linen cart 100 and a food cart 200


def need(agvs, linen, food):
    return Fleet(agvs, {"linen": linen, "food": food})


def random_needs(seed, days):
    draw = random.Random(seed)
    return [need(draw.randint(1, 3), draw.randint(0, 9), draw.randint(0, 9)) for _ in range(days)]


@pytest.mark.parametrize(("level", "agvs"), [(0.5, 29), (0.85, 31), (0.95, 34), (0.951, 35), (1, 36), (0.001, 25)])
def test_the_papers_table_gives_the_papers_fleets(level, agvs):
    assert purchase.smallest_serving(TABLE_9, level) == agvs


def test_a_purchase_serves_the_share_together_and_not_only_item_by_item(site):
    # Item by item, 3 of 4 days need only 1 cart of each type; but that serves 2 days. Linen is the cheaper to add.
    needs = [need(1, 1, 1), need(1, 1, 1), need(1, 5, 1), need(1, 1, 5)]
    assert purchase.purchase(needs, 0.75, site) == need(1, 5, 1)


@pytest.mark.parametrize("seed", range(25))
def test_the_carts_are_the_cheapest_that_go_with_the_fewest_agvs(site, seed):
    needs, level = random_needs(seed, 10), (0.5, 0.7, 0.9)[seed % 3]
    bought, wanted = purchase.purchase(needs, level, site), round(10 * level)
    assert bought.agvs == sorted(day.agvs for day in needs)[wanted - 1]
    options = (need(bought.agvs, *carts) for carts in itertools.product(range(10), repeat=2))
    assert sum(map(bought.serves, needs)) >= wanted
    assert bought.price(site) == min(o.price(site) for o in options if sum(map(o.serves, needs)) >= wanted)


@pytest.mark.parametrize("seed", range(4))
def test_each_day_is_tried_on_the_purchase_of_the_others(site, seed):
    needs = random_needs(seed, 9)
    served = sum(purchase.purchase(needs[:day] + needs[day + 1 :], 0.75, site).serves(needs[day]) for day in range(9))
    assert purchase.recommend(needs, 0.75, site).unseen_served == served


def test_the_range_holds_the_true_fleet_as_often_as_it_claims():
    samples = np.random.default_rng(0).integers(1, 10_001, (400, 100)).tolist()  # 90% of all days need at most 9000
    ranges = [purchase.quantile_range(sample, 0.9) for sample in samples]
    assert 0.9 <= np.mean([low <= 9000 <= high for low, high in ranges]) < 0.98


def test_too_few_days_give_no_upper_limit():
    assert purchase.days_for_upper_limit(0.95) == 59  # 0.95 ** 59 is just under 5%
    assert purchase.quantile_range(range(58), 0.95)[1] is None
    assert purchase.quantile_range(range(59), 0.95)[1] == 58
    assert purchase.quantile_range(TABLE_9, 0.95) == (33, None)  # the 36th day: P(at most 35 of 40) is 4.8%
