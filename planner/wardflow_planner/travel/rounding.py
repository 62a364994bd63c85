"""From exact travel times to the whole seconds that a site holds."""

import numpy as np
from numpy.typing import NDArray


def whole_seconds(seconds: NDArray[np.float64]) -> tuple[tuple[int | None, ...], ...]:
    """Each leg is rounded up once, as a whole. NaN, for no way, becomes None."""
    whole = np.nan_to_num(np.ceil(seconds - 1e-9), nan=-1).astype(int)  # an exact quotient stays exact
    return tuple(tuple(None if leg < 0 else leg for leg in row) for row in whole.tolist())
