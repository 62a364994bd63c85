from wardflow_planner import effort
from wardflow_planner.effort import Effort


def test_a_part_is_a_share_of_what_is_left_and_spends_the_whole():
    whole = Effort(iterations=100)
    whole.spend(20)
    part = whole.part(0.5)
    part.spend(40)
    assert (part.is_spent(), whole.spent(), whole.seconds_left()) == (True, 0.6, None)


def test_only_a_budget_runs_out_with_the_clock(monkeypatch):
    now = 0
    monkeypatch.setattr(effort, "perf_counter", lambda: now)
    budget, unlimited = Effort(seconds=8), Effort()
    now = 2
    assert (budget.seconds_left(0.5), budget.is_spent()) == (3, False)
    now = 9
    assert (budget.seconds_left(), budget.is_spent(), unlimited.is_spent()) == (0, True, False)
