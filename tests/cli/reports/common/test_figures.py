import random

import pytest

from tests.support.moving_day import result_of
from tests.support.wards import corridor, request
from wardflow.reports.common.format import percent
from wardflow.reports.common.peak import busiest_stretch
from wardflow.reports.common.usage import MOST_STEPS, measure_usage, most_at_once
from wardflow_schemas.day import ScheduledTask


def task(request, start, end):
    return ScheduledTask(request=request, task=1, agv="1", cart="1", depart=start, start=start, end=end)


@pytest.mark.parametrize("seed", range(10))
def test_the_most_at_once_equals_a_count_of_every_second(seed):
    draw = random.Random(seed)
    spans = [(start, start + draw.randrange(30)) for start in draw.choices(range(70), k=2 * seed)]
    in_use = [sum(start <= second < end for start, end in spans) for second in range(100)]
    assert most_at_once(spans, range(0, 101, 10)) == [max(in_use[first : first + 10]) for first in range(0, 100, 10)]


def test_a_schedule_of_many_days_keeps_its_curves_short():
    site, day = corridor(), [request(name, ("A", "B", 0, 0), cart_type="food") for name in "RS"]
    usage = measure_usage(result_of(site, day, [task("R", 0, 10), task("S", 60 * 86400, 60 * 86400 + 10)]))
    assert len(usage.agvs) <= MOST_STEPS
    assert sum(usage.agvs) == sum(usage.tasks_by_type["food"]) == 2


def test_the_busiest_stretch_weighs_work_and_not_the_number_of_tasks():
    peak = busiest_stretch([task("a", 0, 10), task("b", 20, 30), task("long", 7300, 7400)])
    assert (peak.start, peak.end, [item.request for item in peak.tasks]) == (7200, 9000, ["long"])


def test_nearly_all_is_never_shown_as_all():
    assert [percent(share) for share in (0, 0.00001, 0.975, 0.99999, 1)] == ["0%", "0.1%", "97.5%", "99.9%", "100%"]
