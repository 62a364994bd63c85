"""Fleet sizing and live dispatch for hospital AGVs and carts."""
