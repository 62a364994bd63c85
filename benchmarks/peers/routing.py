"""A day as a vehicle routing problem with time windows, for PyVRP, for OR-Tools and for Wardflow's own search.

Each solver returns its routes (or None), and its progress: the seconds, AGVs and travel of each new best plan.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from wardflow_planner.problem.windows import along_requests

MARKS = (0.5, 2, 10, 60)  # the seconds at which solvers are compared
WALL_FACTOR = 30  # OR-Tools has only a wall clock, so it is stopped at the first plan after its CPU time, or by this


@dataclass(frozen=True)
class Instance:
    """Node 0 is the depot, and node i + 1 is task i."""

    legs: np.ndarray
    service: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    agv_price: int  # in empty seconds

    @classmethod
    def of(cls, problem):
        """Windows of one request that overlap are cut in the middle, so that its order holds on any routes."""
        tasks = problem.tasks
        earliest, latest = along_requests(problem, tasks["earliest"], tasks["latest"])
        for task in np.flatnonzero(tasks["request"][:-1] == tasks["request"][1:]):
            lag = tasks["duration"][task] + problem.travel[tasks["destination"][task], tasks["origin"][task + 1]]
            if latest[task] + lag > earliest[task + 1]:
                latest[task] = (max(earliest[task], earliest[task + 1] - lag) + latest[task]) // 2
                earliest[task + 1] = max(earliest[task + 1], latest[task] + lag)
        legs = problem.travel[np.ix_(np.r_[problem.depot, tasks["destination"]], np.r_[problem.depot, tasks["origin"]])]
        np.fill_diagonal(legs, 0)
        closes = problem.closes or int(latest.max() + tasks["duration"].max() + legs.max())
        price = round(problem.agv_cost / problem.empty_second_cost)
        return cls(legs.astype(np.int64), np.r_[0, tasks["duration"]], np.r_[0, earliest], np.r_[closes, latest], price)

    def travel_of(self, routes):
        walks = [np.r_[0, np.add(route, 1), 0] for route in routes if len(route)]
        return int(sum(self.legs[walk[:-1], walk[1:]].sum() for walk in walks))


def with_wardflow(problem, instance, seconds, seed):
    """On the same narrowed windows, with no carts. Its cooling follows the budget, so each mark is a run of its own."""
    from wardflow_planner.fast.warm_up import compile_kernel
    from wardflow_planner.problem import rules
    from wardflow_planner.problem.model import Solution
    from wardflow_planner.solve import plan_routes
    from wardflow_schemas.options import Options

    tasks, free = problem.tasks.copy(), problem.cart_types.copy()
    tasks["earliest"], tasks["latest"], free["cost"] = instance.earliest[1:], instance.latest[1:], 0
    problem, progress = replace(problem, tasks=tasks, cart_types=free), []
    compile_kernel()
    for mark in (mark for mark in MARKS if mark <= seconds):
        options = Options(hindsight=True, budget=0.95 * mark)  # the rest is for reading the plan out
        began, routes = (
            time.perf_counter(),
            plan_routes(problem, Solution.empty(problem), options, seed).solution.routes,
        )
        progress.append((time.perf_counter() - began, rules.opened_agvs(problem, routes), instance.travel_of(routes)))
    return routes, progress


def with_pyvrp(instance, bound, seconds, seed):
    """PyVRP is told the fleet: Wardflow's lower bound. If it finds no plan, it has the time again with one more."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    windows = list(zip(instance.service.tolist(), instance.earliest.tolist(), instance.latest.tolist(), strict=True))
    clients = [
        pyvrp.Client(location=node, service_duration=service, tw_early=earliest, tw_late=latest)
        for node, (service, earliest, latest) in enumerate(windows)
    ][1:]
    for agvs in (bound, bound + 1):
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(x=0, y=0) for _ in windows],
            clients=clients,
            depots=[pyvrp.Depot(location=0)],
            vehicle_types=[pyvrp.VehicleType(num_available=agvs, tw_late=windows[0][2])],
            distance_matrices=[instance.legs],
            duration_matrices=[instance.legs],
        )
        result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, display=False)
        if result.best.is_feasible():
            steps = zip(np.cumsum(result.stats.runtimes).tolist(), result.stats.data, strict=True)
            progress = [(at, agvs, step.best_cost) for at, step in steps if step.best_feas]
            return [[visit.idx for visit in route if visit.is_client()] for route in result.best.routes()], progress
    return None, []


def with_ortools(instance, bound, seconds, seed):
    """Guided local search with a price on each AGV. It takes no seed, so the seed shuffles the tasks."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    nodes = np.r_[0, 1 + np.random.default_rng(seed).permutation(len(instance.legs) - 1)]
    legs, agvs, closes = instance.legs[np.ix_(nodes, nodes)], 2 * bound + 4, int(instance.latest[0])
    manager = pywrapcp.RoutingIndexManager(len(nodes), agvs, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(legs.tolist()))
    model.SetFixedCostOfAllVehicles(instance.agv_price)
    transit = model.RegisterTransitMatrix((legs + instance.service[nodes, None]).tolist())
    model.AddDimension(transit, closes, closes, False, "time")
    clock = model.GetDimensionOrDie("time")
    for position, node in enumerate(nodes[1:], 1):
        clock.CumulVar(manager.NodeToIndex(position)).SetRange(int(instance.earliest[node]), int(instance.latest[node]))

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * seconds * WALL_FACTOR))
    began, progress = time.perf_counter(), []

    def note():
        progress.append((time.perf_counter() - began, *divmod(model.CostVar().Value(), instance.agv_price)))
        if progress[-1][0] >= seconds:
            model.CancelSearch()

    model.AddAtSolutionCallback(note)
    assignment = model.SolveWithParameters(search)
    if assignment is None:
        return None, []
    routes = []
    for agv in range(agvs):
        index, route = assignment.Value(model.NextVar(model.Start(agv))), []
        while not model.IsEnd(index):
            route.append(int(nodes[manager.IndexToNode(index)]) - 1)
            index = assignment.Value(model.NextVar(index))
        routes.append(route)
    return routes, progress


def by_mark(progress, seconds):
    """The AGVs and travel of the best plan at each mark up to the budget; None where there was none yet."""
    marks = [mark for mark in MARKS if mark <= seconds]
    return {f"{mark:g}": min((step[1:] for step in progress if step[0] <= mark), default=None) for mark in marks}
