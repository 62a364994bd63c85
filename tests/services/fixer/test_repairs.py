import pytest

from wardflow_services.fixer.model.entities import Agv, Step
from wardflow_services.fixer.model.state import SiteState

LATE = Step(1, "R", 1, "A", "B", earliest=0, latest=1800, previous=None)


@pytest.mark.parametrize(
    ("fleet", "cause", "due"),
    [(2, {}, 60), (16, {}, 60), (64, {}, 240), (64, {"late": LATE}, 60), (64, {"at_once": True}, 10)],
)
def test_a_large_fleet_waits_longer_for_a_repair_unless_a_task_is_late(fleet, cause, due):
    state = SiteState(now=10, agvs={number: Agv(id=number, place="A") for number in range(fleet)})
    state.want_repair(**cause)
    assert state.planning.repair_at == due
