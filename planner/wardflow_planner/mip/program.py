"""A minimising mixed-integer program, solved by HiGHS through python-mip."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Terms = Iterable[tuple[int, float]]  # variables with their coefficients


class MipResult(NamedTuple):
    values: NDArray[np.float64] | None  # None if no solution was found
    bound: float
    proven: bool


class Program:
    def __init__(self) -> None:
        import mip  # here, because most events need no solver and loading it takes a while

        self._mip = mip
        self._model = mip.Model(solver_name=mip.HIGHS)
        # cffi looks a function up under a lock. Were the collector to free the first model while that is held,
        # the look-up of this one would wait for ever.
        _ = self._model.solver._lib.Highs_destroy
        self._model.verbose = 0
        self._model.threads = 1
        self._model.max_mip_gap = 0
        self._model.max_mip_gap_abs = 1e-6
        self._variables: list[mip.Var] = []
        self._start: list[tuple[mip.Var, float]] = []

    def continuous(self, upper: float = math.inf, *, lower: float = 0) -> int:
        self._variables.append(self._model.add_var(lb=lower, ub=upper))
        return len(self._variables) - 1

    def integer(self, upper: float, *, start: float = 0) -> int:
        """HiGHS works out the continuous part of the starting solution by itself."""
        variable = self._model.add_var(ub=upper, var_type=self._mip.INTEGER)
        self._variables.append(variable)
        if start:
            self._start.append((variable, float(start)))
        return len(self._variables) - 1

    def binary(self, *, start: bool = False) -> int:
        return self.integer(1, start=start)

    def at_least(self, terms: Terms, value: float) -> None:
        self._model.add_constr(self._sum(terms, -value, self._mip.GREATER_OR_EQUAL))

    def at_most(self, terms: Terms, value: float) -> None:
        self._model.add_constr(self._sum(terms, -value, self._mip.LESS_OR_EQUAL))

    def equal(self, terms: Terms, value: float) -> None:
        self._model.add_constr(self._sum(terms, -value, self._mip.EQUAL))

    def minimize(self, terms: Terms, *, seconds: float | None, nodes: int) -> MipResult:
        """Stops after `seconds`, or reproducibly after `nodes` if there is no such limit."""
        if seconds is not None and seconds <= 0:
            return MipResult(None, -math.inf, False)
        model, statuses = self._model, self._mip.OptimizationStatus
        model.objective = self._sum(terms, 0, "")
        if self._start:
            model.start = self._start
        status = model.optimize(max_nodes=nodes) if seconds is None else model.optimize(max_seconds=seconds)
        if status not in (statuses.OPTIMAL, statuses.FEASIBLE):
            return MipResult(None, -math.inf, False)
        values = np.array([variable.x for variable in self._variables], float)
        return MipResult(values, model.objective_bound, status == statuses.OPTIMAL)

    def _sum(self, terms: Terms, constant: float, sense: str) -> object:
        coefficients: dict[int, float] = {}
        for variable, coefficient in terms:
            coefficients[variable] = coefficients.get(variable, 0.0) + float(coefficient)
        expression = {self._variables[variable]: value for variable, value in coefficients.items() if value}
        return self._mip.LinExpr(expr=expression, const=float(constant), sense=sense)


def each(variables: Iterable[int], coefficient: float = 1) -> list[tuple[int, float]]:
    return [(variable, coefficient) for variable in variables]
