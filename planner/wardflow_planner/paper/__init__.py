"""The `paper` method: the matheuristic of Aziez, Côté and Coelho (CIRRELT-2021-18), AGVs first and carts second."""

from wardflow_planner.paper.solve import solve_paper

__all__ = ["solve_paper"]
