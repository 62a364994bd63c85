"""Having the kernel ready before the first solve."""

from functools import cache

import numpy as np
from filelock import FileLock

from wardflow_planner.compilation.cache import cache_folder
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan
from wardflow_planner.fast.kernel.ejection_pool import give_up_cart
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem import model
from wardflow_planner.problem.model import Problem, Solution


@cache
def compile_kernel() -> None:
    """Load the kernel, compiling it if this is the first run."""
    # Services start together: one compiles while the others wait for its cache.
    with FileLock(cache_folder() / "compiling.lock"):
        _load_entry_points()
    (cache_folder() / "ready").touch()


def _load_entry_points() -> None:
    """Call each entry point of the kernel once, on a day of one task."""
    problem = Problem(
        travel=np.zeros((1, 1), np.int32),
        depot=0,
        tasks=np.ones(1, model.TASK),
        requests=np.zeros(1, model.REQUEST),
        cart_types=np.zeros(1, model.CART_TYPE),
        agv_cost=1,
        empty_second_cost=1,
    )
    problem.tasks[["request", "origin", "destination"]] = (0, 0, 0)
    problem.requests["agv"] = model.NONE
    searcher = Searcher(problem, load_plan(problem, Solution.empty(problem), 0), 0)
    searcher.place_unplaced(late=False, may_open=1)
    searcher.link_carts()
    searcher.score()
    searcher.queue_for_carts()
    searcher.drop_agv(Effort(1), 1)
    give_up_cart(searcher.plan, searcher.search, 0)
    searcher.anneal(Effort(1), 1, 1, searcher.search.focus)
