"""The quickest ways through a matrix of legs."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra


def quickest_ways(legs: NDArray[np.float64], origins: NDArray[np.int64] | None = None) -> NDArray[np.float64]:
    """From these places, or from all, to every place. Infinity stands for no leg, and for no way."""
    return np.asarray(dijkstra(csgraph_from_dense(legs, null_value=np.inf), indices=origins))
