"""A day as a vehicle routing problem with time windows, for PyVRP and for OR-Tools."""

from dataclasses import dataclass

import numpy as np

from wardflow_planner.problem.windows import along_requests

MOST_AGVS_OVER_THE_BOUND = 3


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


def with_pyvrp(instance, bound, seconds, seed):
    """PyVRP is told the fleet: the lower bound, and one more with the full time again whenever it fails."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    windows = list(zip(instance.service.tolist(), instance.earliest.tolist(), instance.latest.tolist(), strict=True))
    clients = [
        pyvrp.Client(location=node, service_duration=service, tw_early=earliest, tw_late=latest)
        for node, (service, earliest, latest) in enumerate(windows)
    ][1:]
    for agvs in range(bound, bound + MOST_AGVS_OVER_THE_BOUND + 1):
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(x=0, y=0) for _ in windows],
            clients=clients,
            depots=[pyvrp.Depot(location=0)],
            vehicle_types=[pyvrp.VehicleType(num_available=agvs, tw_late=windows[0][2])],
            distance_matrices=[instance.legs],
            duration_matrices=[instance.legs],
        )
        best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False).best
        if best.is_feasible():
            return [[visit.idx for visit in route if visit.is_client()] for route in best.routes()]
    return None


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
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    assignment = model.SolveWithParameters(search)
    if assignment is None:
        return None
    routes = []
    for agv in range(agvs):
        index, route = assignment.Value(model.NextVar(model.Start(agv))), []
        while not model.IsEnd(index):
            route.append(int(nodes[manager.IndexToNode(index)]) - 1)
            index = assignment.Value(model.NextVar(index))
        routes.append(route)
    return routes
