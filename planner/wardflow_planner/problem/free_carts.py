"""Carts that cost nothing are handed on after the search, and only where that moves no task."""

import numpy as np

from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import empty_legs


def hand_on_free_carts(problem: Problem, solution: Solution) -> Solution:
    free_types = np.flatnonzero(~problem.cart_matters)
    takers = np.flatnonzero(np.isin(problem.requests["cart_type"], free_types) & problem.takes_cart)
    if not len(takers):
        return solution
    tasks, carts, first, last = problem.tasks, problem.carts, problem.first_tasks, problem.last_tasks
    starts, departs = solution.starts, solution.starts - empty_legs(problem, solution.routes)
    types = np.concatenate([problem.requests["cart_type"], carts["cart_type"]])
    places = np.concatenate([tasks["destination"][last], carts["place"]])
    free = np.concatenate([starts[last] + problem.cart_busy, carts["free"]])
    # A taker's lock would fix its giver too, so the giver must have left first.
    left = np.concatenate([np.maximum.reduceat(departs, first), np.full(len(carts), NONE)])
    untaken, sources = np.ones(len(types), bool), solution.cart_sources.copy()
    for request in takers[np.argsort(starts[first[takers]], kind="stable")]:
        task = first[request]
        origin = tasks["origin"][task]
        ready = free + problem.travel[places, origin]
        fits = untaken & (types == types[request]) & (ready <= starts[task]) & (left < departs[task])
        at_hand = fits & (places == origin)
        givers = np.flatnonzero(at_hand if problem.same_place or at_hand.any() else fits)
        if len(givers):
            sources[request] = givers[ready[givers].argmax()]
            untaken[sources[request]] = False
    return Solution(solution.routes, starts, sources)
