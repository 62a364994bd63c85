"""Adaptive choice of operators, after Ropke and Pisinger (2006), with scores counted for the work spent."""

from wardflow_planner.compilation.jit import kernel
from wardflow_planner.fast.kernel.search_state import SearchState, uniform
from wardflow_planner.fast.parameters import LEAST_WEIGHT_SHARE, PRIOR_WORK, REACTION, SCORES
from wardflow_planner.problem.model import Records

REJECTED, UNCHANGED, ACCEPTED, IMPROVED, BEST = range(5)


@kernel
def choose(search: SearchState, operators: Records) -> int:
    total = 0.0
    for index in range(len(operators)):
        total += operators[index].weight
    drawn = total * uniform(search)
    for index in range(len(operators)):
        drawn -= operators[index].weight
        if drawn < 0:
            return index
    return 0


@kernel
def credit(operators: Records, index: int, outcome: int, work: int) -> None:
    operator = operators[index]
    operator.score += SCORES[outcome]
    operator.work += work + 1
    operator.calls += 1
    operator.accepted += outcome >= ACCEPTED
    operator.improved += outcome >= IMPROVED
    operator.best += outcome == BEST


@kernel
def end_segment(operators: Records) -> None:
    """Scores and work fade together, so a weight is the recent score for each unit of work."""
    highest = 0.0
    for index in range(len(operators)):
        operator = operators[index]
        operator.weight = (operator.score + 1) / (operator.work + PRIOR_WORK) if operator.weight > 0 else 0.0
        operator.score *= 1 - REACTION
        operator.work = int(operator.work * (1 - REACTION))
        highest = max(highest, operator.weight)
    for index in range(len(operators)):
        if operators[index].weight > 0:
            operators[index].weight = max(operators[index].weight, LEAST_WEIGHT_SHARE * highest)
