"""From each day's needs to a purchase: what serves a share of the days, and how sure that is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse, stats

from wardflow.results.summary import Summary
from wardflow_schemas.site import Site

CONFIDENCE = 0.90  # of every range; each end alone holds with 95%
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Fleet:
    agvs: int
    carts: Mapping[str, int]

    @classmethod
    def used_by(cls, summary: Summary) -> "Fleet":
        return cls(summary.agvs, summary.carts_by_type)

    def __or__(self, other: "Fleet") -> "Fleet":
        """The least that serves both."""
        carts = {kind: max(self.carts.get(kind, 0), other.carts.get(kind, 0)) for kind in {**self.carts, **other.carts}}
        return Fleet(max(self.agvs, other.agvs), carts)

    @property
    def cart_count(self) -> int:
        return sum(self.carts.values())

    def serves(self, need: "Fleet") -> bool:
        return need.agvs <= self.agvs and all(count <= self.carts.get(kind, 0) for kind, count in need.carts.items())

    def price(self, site: Site) -> float:
        carts = sum(count * site.carts[kind].cost for kind, count in self.carts.items())
        return round(self.agvs * site.agv.cost + carts, 2)


@dataclass(frozen=True)
class Recommendation:
    fleet: Fleet
    price: float
    days_served: int  # by the whole purchase together
    agvs_low: int | None  # the range of the AGV figure; None where the days are too few to tell
    agvs_high: int | None
    unseen_served: int | None  # days served by the purchase that the other days call for; None for a single day
    new_days_served: float | None  # the share to expect; None for a single day


def days_to_serve(level: float, days: int) -> int:
    return max(1, math.ceil(level * days - 1e-9))


def smallest_serving(needs: Sequence[int], level: float) -> int:
    return sorted(needs)[days_to_serve(level, len(needs)) - 1]


def purchase(needs: Sequence[Fleet], level: float, site: Site) -> Fleet:
    """The fewest AGVs that serve `level` of the days, with the cheapest carts that keep that share together.

    If idle days alone make up that share, it is taken of the others, since nothing is no purchase. Likewise a cart type
    that only rare days use gets one cart: with none, its requests would not be late, but never done.
    """
    agvs = smallest_serving([need.agvs for need in needs], level)
    if not agvs and (working := [need for need in needs if need.agvs]):
        return purchase(working, level, site)
    every_day = np.array([[need.carts.get(kind, 0) for kind in site.carts] for need in needs])
    carts = np.maximum(every_day[[need.agvs <= agvs for need in needs]], every_day.any(axis=0))
    prices = np.array([kind.cost for kind in site.carts.values()])
    given_up = _dearest_days(carts, prices, len(carts) - days_to_serve(level, len(needs)))
    return Fleet(agvs, dict(zip(site.carts, carts[~given_up].max(axis=0).tolist(), strict=True)))


def _dearest_days(carts: NDArray[np.int64], prices: NDArray[np.float64], most: int) -> NDArray[np.bool_]:
    """Up to `most` days whose loss saves the most on carts. `carts` has a row for each day, a column for each type.

    A type's count falls a step only when every day above that step is given up.
    """
    days = len(carts)
    savings: list[float] = []
    needs: list[tuple[int, int]] = []  # a step, and a day or the step above that it needs
    for column, price in zip(carts.T, prices, strict=True):
        order = np.argsort(-column, kind="stable")
        for rank in range(most):
            step = days + len(savings)
            savings.append(price * (column[order[rank]] - column[order[rank + 1]]))
            needs += [(step, order[rank])] + [(step, step - 1)] * (rank > 0)
    if not any(savings):
        return np.zeros(days, bool)
    size = days + len(savings)
    rows = np.repeat(np.arange(len(needs)), 2)
    links = sparse.coo_array((np.tile([1, -1], len(needs)), (rows, np.ravel(needs))), shape=(len(needs), size))
    is_day = (np.arange(size) < days).astype(int)
    # A small price on each day keeps those whose loss would save nothing.
    objective = np.concatenate([np.full(days, 0.01 / most), -np.array(savings) / min(filter(None, savings))])
    solved = optimize.milp(
        objective,
        constraints=[optimize.LinearConstraint(links, ub=0), optimize.LinearConstraint(is_day, ub=most)],
        integrality=is_day,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return np.asarray(solved.x[:days] > 0.5)


def quantile_range(needs: Sequence[int], level: float) -> tuple[int | None, int | None]:
    """Where the fleet that serves `level` of all days lies, by order statistics: no distribution is assumed."""
    ordered = sorted(needs)
    below = stats.binom.cdf(np.arange(len(needs)), len(needs), level)  # the chance that it lies below each need
    lows, highs = np.flatnonzero(below <= _TAIL), np.flatnonzero(below >= 1 - _TAIL)
    return ordered[lows[-1]] if len(lows) else None, ordered[highs[0]] if len(highs) else None


def days_for_upper_limit(level: float) -> int | None:
    """The fewest days with which `quantile_range` has an upper end."""
    return math.ceil(math.log(_TAIL) / math.log(level)) if level < 1 else None


def share_range(served: int, days: int) -> tuple[float, float]:
    """The Clopper-Pearson interval."""
    interval = stats.binomtest(served, days).proportion_ci(CONFIDENCE)
    return float(interval.low), float(interval.high)


def recommend(needs: Sequence[Fleet], level: float, site: Site) -> Recommendation:
    fleet = purchase(needs, level, site)
    low, high = quantile_range([need.agvs for need in needs], level)
    unseen = _served_when_left_out(needs, level, site) if len(needs) > 1 else None
    return Recommendation(
        fleet=fleet,
        price=fleet.price(site),
        days_served=sum(map(fleet.serves, needs)),
        agvs_low=low,
        agvs_high=high,
        unseen_served=unseen,
        # However alike n days were, the next is the hardest of them all once in n + 1 times.
        new_days_served=None if unseen is None else min(unseen / len(needs), len(needs) / (len(needs) + 1)),
    )


def _served_when_left_out(needs: Sequence[Fleet], level: float, site: Site) -> int:
    """A purchase fits the days that chose it better than new ones, so each day is tried on the others' purchase."""
    least = Fleet(
        smallest_serving([need.agvs for need in needs], level * (len(needs) - 1) / len(needs)),
        {
            kind: smallest_serving([need.carts.get(kind, 0) for need in needs], level * (len(needs) - 1) / len(needs))
            for kind in site.carts
        },
    )  # no such purchase is smaller, which settles most days without a solve
    return sum(
        least.serves(need) or purchase([*needs[:day], *needs[day + 1 :]], level, site).serves(need)
        for day, need in enumerate(needs)
    )
