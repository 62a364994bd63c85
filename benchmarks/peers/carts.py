"""Wardflow's cart MIP on another solver's routes."""


def save_carts(problem, solution):
    """Re-time the routes within the day's full windows, for as long as that saves a cart."""
    from wardflow_planner.carts import optimize_carts

    while (solved := optimize_carts(problem, solution, seconds=None)).solution is not solution and solved.gap != 0:
        solution = solved.solution
    return solved.solution
