"""What no plan of a day can do without."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Peak:
    """Tasks that alone need as many AGVs as the bound says. All of them start from `start` to `end`."""

    start: int
    end: int
    tasks: tuple[int, ...]


@dataclass(frozen=True)
class Bounds:
    """These hold for every plan that misses no window."""

    agvs: int
    carts: tuple[int, ...]  # by cart type
    cart_cost: float
    peak: Peak | None  # None for a day without tasks
