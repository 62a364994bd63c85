"""The route-optimizer's one call, which picks the method."""

from wardflow_planner.problem.model import Problem, Solution, Solved
from wardflow_schemas.options import Options


def plan_routes(problem: Problem, warm: Solution, options: Options, seed: int) -> Solved:
    """Serve every task, late only where nothing else is found. Each method's libraries load when it is first used."""
    if options.method == "exact":
        from wardflow_planner.exact import solve_exact

        return solve_exact(problem, warm, options, seed)
    if options.method == "paper":
        from wardflow_planner.paper import solve_paper

        return solve_paper(problem, warm, options, seed)
    from wardflow_planner.fast.solve import solve_fast

    return Solved(solve_fast(problem, warm, options, seed))
