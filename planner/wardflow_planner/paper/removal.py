"""The four removals of section 4.1.1. Each takes whole requests, drawn with a bias to the head of a ranking."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wardflow_planner.paper.draft import Draft
from wardflow_planner.problem.model import NO_WAY, Ints

Removal = Callable[[Draft, Ints, int, Generator], list[int]]  # so many of the routed requests

# The values of Ropke and Pisinger (2006), which section 5.2 adopts.
RELATED_BIAS, WORST_BIAS = 6, 3
DISTANCE_WEIGHT, TIME_WEIGHT = 9, 3


def random_removal(draft: Draft, routed: Ints, count: int, random: Generator) -> list[int]:
    return [int(request) for request in random.choice(routed, count, replace=False)]


def related_removal(draft: Draft, routed: Ints, count: int, random: Generator) -> list[int]:
    """Each next request begins and ends near one already taken, in place and in time."""
    problem = draft.problem
    origins = problem.tasks["origin"][problem.first_tasks]
    destinations = problem.tasks["destination"][problem.last_tasks]
    longest = 2 * max(problem.travel[problem.travel < NO_WAY].max(initial=0), 1)
    removed = [int(random.choice(routed))]
    while len(removed) < count:
        seed = int(random.choice(removed))
        distance = problem.travel[origins[seed], origins] + problem.travel[destinations[seed], destinations]
        unlike = DISTANCE_WEIGHT * distance.astype(float) / longest + TIME_WEIGHT * _time_apart(draft, seed)
        removed += _draw(np.setdiff1d(routed, removed), unlike, 1, RELATED_BIAS, random)
    return removed


def time_oriented_removal(draft: Draft, routed: Ints, count: int, random: Generator) -> list[int]:
    return _draw(routed, _time_apart(draft, int(random.choice(routed))), count, RELATED_BIAS, random)


def worst_removal(draft: Draft, routed: Ints, count: int, random: Generator) -> list[int]:
    """The requests whose tasks cause the most empty travel."""
    problem = draft.problem
    detours = np.zeros(len(problem.tasks))
    for index, route in enumerate(draft.routes):
        (leaves, reaches), legs = draft.gaps(index), np.array(draft.legs(index))
        direct = problem.travel[leaves[:-1], reaches[1:]]
        direct[-1:] *= problem.returns
        detours[list(route)] = legs[:-1] + legs[1:] - direct
    return _draw(routed, -np.add.reduceat(detours, problem.first_tasks), count, WORST_BIAS, random)


REMOVALS: tuple[Removal, ...] = (random_removal, related_removal, time_oriented_removal, worst_removal)


def _time_apart(draft: Draft, seed: int) -> NDArray[np.float64]:
    begins, ends = draft.starts[draft.problem.first_tasks], draft.starts[draft.problem.last_tasks]
    apart = np.abs(begins - begins[seed]) + np.abs(ends - ends[seed])
    return np.asarray(apart / max(2 * np.ptp(draft.starts), 1), float)


def _draw(requests: Ints, rank_by: NDArray[np.float64], count: int, bias: int, random: Generator) -> list[int]:
    ranking = requests[np.argsort(rank_by[requests], kind="stable")].tolist()
    return [ranking.pop(int(random.random() ** bias * len(ranking))) for _ in range(count)]
