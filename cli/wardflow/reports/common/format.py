"""Numbers and names as a reader expects them."""

import re
from collections.abc import Iterable


def number(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def priced(amount: float, currency: str) -> str:
    """A sign stands before the amount, as in €1,200, and a code after it, as in 1,200 CAD."""
    currency = currency.strip()
    if not currency or currency[-1].isalpha() or currency.endswith("."):
        return f"{number(amount)} {currency}".strip()
    return f"{'-' * (amount < 0)}{currency}{number(abs(amount))}"


def percent(share: float) -> str:
    """Never rounds up to 100% or down to 0%: those mean all and none."""
    shown = min(max(100 * share, 0.1), 99.9) if 0 < share < 1 else 100 * share
    return f"{shown:.1f}".removesuffix(".0") + "%"


def in_order(names: Iterable[str]) -> list[str]:
    """Each once, with AGV-9 before AGV-10."""
    return sorted(dict.fromkeys(names), key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(12), name))
