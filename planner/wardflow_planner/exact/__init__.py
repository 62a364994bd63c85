"""The `exact` method: the MIP (1)-(11) of Aziez, Côté and Coelho (CIRRELT-2021-18)."""

from wardflow_planner.exact.solve import solve_exact

__all__ = ["solve_exact"]
