"""Every tuning constant of the look-ahead. None is compiled in. Prices are in empty seconds, as in the search."""

from dataclasses import dataclass

HORIZON_SECONDS = 3600  # of orders in a scenario
SHIFT_SECONDS = 420  # a day gives more scenarios by being shifted this much, or twice as much, each way
MOST_SHIFTS = 2
REVIEW_SECONDS = 300  # the longest time between two looks ahead, while orders are expected


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """All by trial."""

    scenarios: int = 30  # at least, if the days and their shifts give so many
    forecast_weight: float = 3.3  # of the scenarios' mean price
    slack_weight: float = 3.3  # of the slack that a known task lacks, squared over the orders' usual window
    leg_share: float = 0.5  # the quick rule takes the AGV with the least start plus this share of its empty leg
    push_share: float = 0.5  # and this share of the time by which it puts off a known task
    late_price: float = 1.0  # of a scenario's late second, on top of its wait
    leg_price: float = 0.3  # of a scenario's empty second
    least_window: int = 120  # a wait is priced against the order's window, but none narrower than this
    priority_weights: tuple[float, ...] = (1, 3, 6, 10)  # flatter than a real task's, as one order is weak evidence
    park_price: float = 30.0  # on top of its travel, so that no AGV is sent for a trifle
    park_horizon: int = 1800  # a wait that begins later is not parked yet
    park_places: int = 4  # the busiest origins
    near_tasks: int = 200  # that are timed again after each change
    moving_tasks: int = 40  # the soonest of those, which may change AGV
    first_scenarios: int = 6  # after this many, a change is given up once it is `doubt` standard errors from paying
    doubt: float = 2.0
    work: int = 20_000_000  # the most for one plan, in offers of an order to an AGV
    least_work: int = 500_000  # the most where no order would wait
    work_for_a_price: int = 5_000  # on top of that, for each second that the waits of a scenario cost on average
