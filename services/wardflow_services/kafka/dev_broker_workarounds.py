"""Kafka holds a fetch until it has records. The development broker answers at once, so an idle consumer would spin."""

import asyncio
import time
from contextlib import suppress
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from aiokafka.consumer.fetcher import Fetcher

SHORTEST_PAUSE = 0.002
LONGEST_PAUSE = 0.02


@cache
def pace_empty_fetches() -> None:
    """Makes an empty fetch last a moment, the longer the more come in a row. On Kafka it already does.

    aiokafka has no setting for this, and Faust builds its own consumer, so the method is wrapped for all of them.
    """
    fetch = Fetcher._proc_fetch_request
    pauses: WeakKeyDictionary[object, float] = WeakKeyDictionary()

    async def paced(fetcher: object, *arguments: Any) -> bool:
        began = time.monotonic()
        if await fetch(fetcher, *arguments):
            pauses.pop(fetcher, None)
            return True
        pause = pauses.get(fetcher, SHORTEST_PAUSE)
        pauses[fetcher] = min(LONGEST_PAUSE, 1.25 * pause)
        with suppress(asyncio.CancelledError):  # as in the method itself: being cancelled is how a fetch is closed
            await asyncio.sleep(began + pause - time.monotonic())
        return False

    Fetcher._proc_fetch_request = paced
