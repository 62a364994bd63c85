"""A site and its requests as the problem of a day with nothing locked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem.model import CART_TYPE, NO_WAY, NONE, REQUEST, TASK, Problem
from wardflow_schemas.day import PRIORITIES, Request
from wardflow_schemas.site import Site


def travel_matrix(site: Site) -> NDArray[np.int32]:
    seconds = np.array(site.travel_seconds, float)
    return np.where(np.isnan(seconds), NO_WAY, seconds).astype(np.int32)


def whole_day_problem(site: Site, requests: Sequence[Request], *, one_agv: bool = False) -> Problem:
    """Release times and given fleets are left out. Every request must name known places and a known cart type."""
    travel = travel_matrix(site)
    place = {name: index for index, name in enumerate(site.places)}
    cart_type = {name: index for index, name in enumerate(site.carts)}
    rows = [
        (index, place[task.origin], place[task.destination], 0, task.earliest, task.latest, 0)
        for index, request in enumerate(requests)
        for task in request.tasks
    ]
    tasks = np.array(rows, TASK)
    tasks["duration"] = site.agv.pickup_seconds + travel[tasks["origin"], tasks["destination"]]
    tasks["duration"] += site.agv.dropoff_seconds
    return Problem(
        travel=travel,
        depot=place[site.depot],
        tasks=tasks,
        requests=np.array([(cart_type[r.cart_type], PRIORITIES.index(r.priority), 0, NONE) for r in requests], REQUEST),
        cart_types=np.array([(kind.cost, NONE) for kind in site.carts.values()], CART_TYPE),
        agv_cost=site.agv.cost,
        empty_second_cost=site.agv.cost_per_empty_minute / 60,
        closes=site.closes,
        same_place=site.cart_reuse == "same-place",
        one_agv=one_agv,
    )
