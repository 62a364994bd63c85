"""The route-optimizer's one call, which picks the method."""

from msgspec.structs import replace

from wardflow_planner.problem import rules
from wardflow_planner.problem.least_late import least_late
from wardflow_planner.problem.model import Problem, Solution, Solved
from wardflow_planner.problem.parking_repair import make_time_to_park
from wardflow_schemas.options import Options

REPAIR_SHARE = 0.05  # of a budget, for each further search that makes time to park


def plan_routes(problem: Problem, warm: Solution, options: Options, seed: int) -> Solved:
    """Serve every task, late only where nothing else is found, and never later than a valid `warm`."""
    if problem.is_review and not rules.faults(problem, warm):
        solved = Solved(warm)
    else:
        solved = _by_method(problem, warm, options, seed)
        if len(problem.spaces):
            solved = _with_parking(problem, solved, options, seed)
        if any(warm.routes) and least_late(problem, solved.solution, warm, last_plan=options.hindsight) is warm:
            solved = Solved(warm)
    if len(problem.forecast):
        from wardflow_planner.lookahead.improve import look_ahead

        if (ahead := look_ahead(problem, solved.solution, warm, seed)) is not solved.solution:
            return Solved(ahead)
    return solved


def _with_parking(problem: Problem, solved: Solved, options: Options, seed: int) -> Solved:
    """No method knows of parking, so what a MIP has proven says nothing of a plan that had to be mended."""
    briefly = options if options.budget is None else replace(options, budget=options.budget * REPAIR_SHARE)

    def search(slowed: Problem, warm: Solution) -> Solution:
        return _by_method(slowed, warm, briefly, seed).solution

    solution = make_time_to_park(problem, solved.solution, search, last_plan=options.hindsight)
    return Solved(solution, solved.gap if solution.routes == solved.solution.routes else None)


def _by_method(problem: Problem, warm: Solution, options: Options, seed: int) -> Solved:
    """Each method's libraries load when it is first used."""
    if options.method == "exact":
        from wardflow_planner.exact import solve_exact

        return solve_exact(problem, warm, options, seed)
    if options.method == "paper":
        from wardflow_planner.paper import solve_paper

        return solve_paper(problem, warm, options, seed)
    from wardflow_planner.fast.solve import solve_fast

    return Solved(solve_fast(problem, warm, options, seed))
