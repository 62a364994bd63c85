"""`--lock request`: a begun request's later tasks keep their AGVs, and new work may go between them."""

import pytest

from tests.support.wards import corridor, request
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day

LOCKED = [Options(iterations=40, lock="request"), Options(iterations=2, method="paper")]
LOCKED.append(Options(iterations=40, lock="request", method="exact"))


def agvs_and_starts(day, options):
    return {(row.request, row.task): (row.agv, row.start) for row in run_day(corridor(), day, options).schedule}


@pytest.mark.parametrize("options", LOCKED)
def test_a_new_task_goes_between_a_requests_tasks_and_puts_the_later_one_off(options):
    day = [request("R1", ("A", "B", 100, 100), ("B", "C", 900, 990)), request("R2", ("A", "B", 850, 850), release=200)]
    assert agvs_and_starts(day, options) == {
        ("R1", 1): ("AGV-1", 100),
        ("R2", 1): ("AGV-1", 850),
        ("R1", 2): ("AGV-1", 930),
    }


@pytest.mark.parametrize(("options", "agv"), [(Options(iterations=40), "AGV-2"), *((each, "AGV-1") for each in LOCKED)])
def test_a_later_task_stays_on_its_agv_though_a_change_would_save_travel(options, agv):
    """AGV-1 waits at C, next to R2's pickup, while R1 goes on from A, next to the depot."""
    day = [request("R1", ("A", "C", 100, 100), ("A", "B", 900, 900)), request("R2", ("D", "C", 900, 900), release=200)]
    assert agvs_and_starts(day, options)["R1", 2] == (agv, 900)


@pytest.mark.parametrize("options", LOCKED)
def test_a_task_that_its_pin_would_make_late_goes_to_another_agv(options):
    """Only AGV-1 is near enough for R2, and is back 30 s too late for R1."""
    day = [request("R1", ("A", "B", 100, 100), ("B", "C", 960, 960)), request("R2", ("B", "A", 850, 850), release=830)]
    found = agvs_and_starts(day, options)
    assert (found["R2", 1], found["R1", 2]) == (("AGV-1", 850), ("AGV-2", 960))
