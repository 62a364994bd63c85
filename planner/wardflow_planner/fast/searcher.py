"""The phases of one search: serve every task, do without AGVs, then anneal."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import count_new_carts, record
from wardflow_planner.fast.kernel import search_state
from wardflow_planner.fast.kernel.alns import anneal
from wardflow_planner.fast.kernel.construction import link_carts, place_requests, queue_for_carts
from wardflow_planner.fast.kernel.ejection_pool import drain_pool, empty_route, give_up_cart
from wardflow_planner.fast.kernel.graph.state import PlanGraph, score_plan
from wardflow_planner.fast.kernel.operators.removal import REMOVALS
from wardflow_planner.fast.kernel.search_state import SearchState
from wardflow_planner.fast.parameters import (
    BATCHES,
    CARRY_TRIES,
    COUNTED_BATCH,
    EXCHANGES,
    LATE_BATCH,
    LEG_SAMPLE,
    MOST_REMOVED,
    POOL_EXCHANGES,
    POOL_MOST_REMOVED,
    POOL_TEMPERATURE,
    REMOVAL_ODDS,
    RETIMED_PER_ITERATION,
    TIMED_BATCH,
)
from wardflow_planner.problem import model
from wardflow_planner.problem.model import NONE, Ints, Problem, Records


class SavedPlan(NamedTuple):
    nodes: Records
    totals: Records


class Searcher:
    """A plan and the search that works on it."""

    def __init__(self, problem: Problem, plan: PlanGraph, seed: int) -> None:
        self.problem, self.plan = problem, plan
        self.search = _new_search(problem, plan, seed)
        spare = problem.spare_agvs
        self.most_opened = int(plan.rules["slots"]) if spare is None else spare

    def save(self) -> SavedPlan:
        return SavedPlan(_words(self.plan.nodes).copy().view(self.plan.nodes.dtype), self.plan.totals_log[:1].copy())

    def restore(self, saved: SavedPlan) -> None:
        _words(self.plan.nodes)[:], self.plan.totals_log[:1] = _words(saved.nodes), saved.totals
        self.plan.cart_types["new"] = count_new_carts(self.plan)

    @property
    def opened(self) -> int:
        return int(self.plan.totals["opened"])

    @property
    def is_late(self) -> bool:
        return bool(self.plan.totals["lateness"] > 0)

    def unplaced(self) -> Ints:
        nodes = self.plan.nodes[: len(self.problem.tasks)]
        is_idle = self.problem.is_carry & (nodes["origin"] == nodes["destination"])
        return np.flatnonzero((nodes["route"] == NONE) & ~is_idle)

    def over_count(self) -> Ints:
        """By how many carts each type exceeds a given count."""
        types = self.plan.cart_types
        return np.where(types["spare"] == NONE, 0, np.maximum(types["new"] - types["spare"], 0))

    def score(self) -> tuple[int, int, float]:
        return score_plan(self.plan)

    def place_unplaced(self, *, late: bool, may_open: int) -> bool:
        """Give each unplaced request its best positions, the most pressing first; say if all are placed."""
        firsts = self.problem.first_tasks[np.unique(self.problem.tasks["request"][self.unplaced()])]
        pickups = firsts + self.problem.is_carry[firsts]
        nodes = self.plan.nodes[pickups]
        has_choice = self.plan.facts["bound_route"][pickups] == NONE  # a task bound to one AGV goes first
        order = np.lexsort((nodes["latest"], has_choice, -nodes["late_weight"] * late))
        self.plan.rules["may_be_late"], self.plan.rules["may_open"] = late, may_open
        place_requests(self.plan, self.search, firsts[order])
        return not len(self.unplaced())

    def link_carts(self) -> None:
        """Where AGVs carry the carts, first as many hand-overs as need no carry."""
        if self.plan.rules["carried"]:
            self.plan.rules["same_place"] = True
            link_carts(self.plan, self.search, 1)
            self.plan.rules["same_place"] = False
        link_carts(self.plan, self.search, CARRY_TRIES if self.plan.rules["carried"] else 1)

    def queue_for_carts(self) -> None:
        """Keep to the given cart counts by letting requests wait."""
        for kind in np.flatnonzero(self.over_count()).tolist():
            saved, before = self.save(), self.score()
            self.plan.rules["may_be_late"] = True
            queued = queue_for_carts(self.plan, kind) and self.place_unplaced(late=True, may_open=self.most_opened)
            if not queued or self.score() >= before:
                self.restore(saved)

    def spares_by_size(self) -> Ints:
        """The routes of the spare AGVs in use, the shortest first."""
        routes = self.plan.nodes["route"][: len(self.problem.tasks)]
        sizes = np.bincount(routes[routes >= len(self.problem.agvs)])
        return np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]

    def empty_route(self, route: int, *, late: bool) -> bool:
        self.plan.rules["may_be_late"], self.plan.rules["may_open"] = late, self.opened - 1
        return empty_route(self.plan, self.search, route)

    @contextmanager
    def without_delay_prices(self) -> Iterator[None]:
        """A search for room finds it many times sooner if it may put any task off."""
        nodes, totals = self.plan.nodes, self.plan.totals
        prices = nodes["delay_price"].copy()
        nodes["delay_price"] = totals["delay"] = 0
        yield
        nodes["delay_price"], totals["delay"] = prices, prices @ (nodes["earliest"] - nodes["opens"])

    def drop_agv(self, effort: Effort, patience: float, most_removed: int = POOL_MOST_REMOVED) -> bool:
        """Serve the tasks with one spare AGV fewer, or go back to the plan as it was."""
        saved = self.save()
        for route in self.spares_by_size():
            emptied = self.empty_route(route, late=False)
            if emptied and self._drain_pool(effort, patience, most_removed, keep_carts=False):
                return True
            self.restore(saved)
            if emptied:
                break
        return False

    def drop_cart(self, kind: int, effort: Effort, patience: float) -> bool:
        """Serve the tasks with one cart of the type fewer, or go back to the plan as it was."""
        saved = self.save()
        self.plan.rules["may_be_late"], self.plan.rules["may_open"] = False, self.opened
        given_up = give_up_cart(self.plan, self.search, kind)
        if given_up and self._drain_pool(effort, patience, POOL_MOST_REMOVED, keep_carts=True):
            return True
        self.restore(saved)
        return False

    def _drain_pool(self, effort: Effort, patience: float, most_removed: int, *, keep_carts: bool) -> bool:
        """Give up when the pool has not shrunk for `patience`, a share of the effort; sooner if it is large."""
        status = self.search.status
        self.search.notes["absences"], status["most_removed"] = 0, most_removed
        smallest, progressed = int(status["pooled"]), effort.spent()
        temperature = POOL_TEMPERATURE * status["typical_leg"]
        while status["pooled"] and effort.spent() < min(1, progressed + patience / smallest**0.5):
            before = status["iteration"]
            reached = drain_pool(self.plan, self.search, _next_batch(effort), temperature, keep_carts)
            effort.spend(int(status["iteration"] - before))
            if reached < smallest:
                smallest, progressed = reached, effort.spent()
        status["most_removed"] = MOST_REMOVED
        return not status["pooled"]

    def anneal(self, effort: Effort, hot: float, cold: float, focus: Ints, *, stall: float = math.inf) -> None:
        """Cool from `hot` to `cold`, in typical legs, and end on the best plan that was met.

        It ends early once `stall` iterations in a row have not bettered a plan that keeps every window and count.
        """
        search, status = self.search._replace(focus=focus), self.search.status
        _words(search.best_nodes)[:], search.best_totals[:] = _words(self.plan.nodes), self.plan.totals_log[:1]
        status["best_extra_carts"], status["best_lateness"], status["best_cost"] = self.score()
        search.notes["differs"], status["differing"], status["cart_failures"] = 0, 0, 0
        cheapest, bettered = status["best_cost"], effort.done
        while (spent := effort.spent()) < 1 and effort.done - bettered < stall:
            batch, retimed = _next_batch(effort), self.plan.cursors["forward_out"]
            if is_late := self.is_late:
                batch = min(batch, LATE_BATCH)
            anneal(self.plan, search, batch, status["typical_leg"] * hot * (cold / hot) ** spent, self.most_opened)
            # In a plan that runs far behind, each change re-times much of the day, and counts for as much.
            retimed = self.plan.cursors["forward_out"] - retimed
            effort.spend(max(batch, is_late * int(retimed) // RETIMED_PER_ITERATION))
            if status["best_cost"] != cheapest or status["best_lateness"] or status["best_extra_carts"]:
                cheapest, bettered = status["best_cost"], effort.done
        self.restore(SavedPlan(search.best_nodes, search.best_totals))


def _words(nodes: Records) -> Ints:
    """NumPy copies records field by field, and plain numbers many times sooner."""
    return nodes.view(np.int64)


def _next_batch(effort: Effort) -> int:
    """The iterations of the next call of the kernel."""
    if effort.seconds is None and effort.iterations is not None:
        size, (smallest, largest) = effort.iterations // BATCHES, COUNTED_BATCH
    else:
        size, (smallest, largest) = effort.done // BATCHES, TIMED_BATCH
    batch = min(max(size, smallest), largest)
    return batch if effort.iterations is None else min(batch, effort.iterations - effort.done)


def _new_search(problem: Problem, plan: PlanGraph, seed: int) -> SearchState:
    size, tasks = len(plan.nodes), problem.tasks
    search = SearchState(
        status=record(search_state.STATUS),
        notes=np.zeros(size, search_state.NOTES),
        focus=np.flatnonzero(~problem.is_carry),
        removed=np.zeros(size, np.int64),
        pool=np.zeros(size, np.int64),
        unlinked=np.zeros(size, np.int64),
        frontier=np.zeros(size, np.int64),
        differing=np.zeros(size, np.int64),
        removals=np.zeros(len(REMOVALS), search_state.OPERATOR),
        best_nodes=np.empty_like(plan.nodes),
        best_totals=plan.totals_log[:1].copy(),
    )
    search.removals["weight"] = REMOVAL_ODDS
    sample = tasks[search.focus[:: len(search.focus) // LEG_SAMPLE + 1]]
    legs = problem.travel[np.ix_(sample["destination"], sample["origin"])]
    status = search.status
    status["most_removed"], status["exchanges"], status["pool_exchanges"] = MOST_REMOVED, EXCHANGES, POOL_EXCHANGES
    status["random_state"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
    status["typical_leg"] = max(legs[legs < model.NO_WAY].sum() / legs.size, 1)
    return search
