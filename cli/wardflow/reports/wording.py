"""Numbers as a reader expects them."""


def number(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def percent(share: float) -> str:
    """Never rounds up to 100% or down to 0%: those mean all and none."""
    shown = min(max(100 * share, 0.1), 99.9) if 0 < share < 1 else 100 * share
    return f"{shown:.1f}".removesuffix(".0") + "%"
