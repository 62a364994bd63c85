import pytest

from tests.planner.problems import every_routing, random_event, random_event_with_steps, valid_plans
from wardflow_planner.fast.small_problems import less_late_plan
from wardflow_planner.problem import rules


@pytest.mark.parametrize("draw", [random_event, random_event_with_steps])
def test_from_the_worst_plan_of_a_day_in_progress_it_finds_the_least_late(draw):
    improved = 0
    for seed in range(40):
        problem = draw(seed, 3)
        plans = sorted(valid_plans(problem, every_routing(problem)), key=lambda plan: rules.score(problem, plan))
        found = less_late_plan(problem, plans[-1], whole_day=True)
        improved += found is not None
        assert rules.faults(problem, found or plans[-1]) == [], seed
        assert rules.score(problem, found or plans[-1])[:2] == rules.score(problem, plans[0])[:2], seed
    assert improved > 20
