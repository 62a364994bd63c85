"""Keeping Python's collector of reference cycles out of an event's time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

YOUNG_OBJECTS = 200_000  # more than the rows of a large site's snapshot


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A snapshot's rows are freed as soon as it is packed. Met by the collector before that, they count as long-lived,
    and every few events it walks the whole heap, which takes longer than the search.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(YOUNG_OBJECTS if thresholds[0] else 0, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
