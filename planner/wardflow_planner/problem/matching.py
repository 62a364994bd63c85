"""Maximum matchings of givers to takers."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from wardflow_planner.problem.model import Ints


def maximum_matching(allowed: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """The rows and the columns of the pairs.

    Found as a flow: SciPy's `maximum_bipartite_matching` stalls on some thousands of requests ordered in time.
    """
    rows, columns = allowed.shape
    source, sink = rows + columns, rows + columns + 1
    heads = np.concatenate([rows + np.nonzero(allowed)[1], np.full(columns, sink), np.arange(rows)]).astype(np.int32)
    offsets = np.cumsum(np.concatenate([[0], allowed.sum(axis=1), np.ones(columns, int), [rows, 0]])).astype(np.int32)
    network = csr_array((np.ones(len(heads), np.int32), heads, offsets), shape=(sink + 1, sink + 1))
    givers, takers = (maximum_flow(network, source, sink, method="dinic").flow[:rows] > 0).nonzero()
    return givers.astype(np.int64), takers.astype(np.int64) - rows
