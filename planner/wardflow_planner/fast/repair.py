"""A short search for a plan that has slipped. It looks only at the next tasks, as the rest will slip again."""

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.fast.parameters import (
    EVENT_TEMPERATURES,
    REPAIR_ITERATIONS_PER_TASK,
    REPAIR_LATE_COUNTS,
    REPAIR_MOST_WORK,
    REPAIR_TASKS_PER_AGV,
    ROUTES_SAMPLED,
)
from wardflow_planner.fast.searcher import Searcher
from wardflow_schemas.options import Options


def repair(searcher: Searcher, options: Options) -> None:
    """The options can only shorten it, since a day has hundreds of repairs."""
    tasks, nodes = searcher.search.focus, searcher.plan.nodes
    fleet = len(searcher.problem.agvs) + searcher.opened
    near = REPAIR_TASKS_PER_AGV * fleet
    soonest = tasks[np.argsort(np.minimum(nodes["earliest"], nodes["due"])[tasks], kind="stable")][:near]
    late = soonest[nodes["earliest"][soonest] > nodes["due"][soonest]]
    routes_tried = min(max(fleet, 1), 2 * ROUTES_SAMPLED)
    iterations = min(REPAIR_ITERATIONS_PER_TASK * len(soonest), REPAIR_MOST_WORK // routes_tried)
    effort = Effort(iterations if options.iterations is None else min(iterations, options.iterations), options.budget)
    searcher.plan.cart_types["lower_bound"] = searcher.plan.cart_types["new"]  # saving a cart is for a full search
    searcher.anneal(
        effort, *EVENT_TEMPERATURES, np.concatenate([soonest, soonest[: near // 2], *[late] * REPAIR_LATE_COUNTS])
    )
