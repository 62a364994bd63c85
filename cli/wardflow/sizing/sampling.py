"""Days drawn from a catalogue. They run through the week, from a Monday."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count as counting

from wardflow.errors import Fault, InputError
from wardflow.files import CatalogueRequest
from wardflow.files.requests.catalogue_entry import USUAL_WINDOWS, Window
from wardflow.files.requests.rows import alike
from wardflow.files.values.names import name_key
from wardflow.files.values.weekdays import WEEKDAYS
from wardflow.input_warnings import announce
from wardflow_schemas.day import Request
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_TASKS

MAX_DAYS = 1000


@dataclass(frozen=True)
class DayShape:
    fixed_window: int = USUAL_WINDOWS["fixed"]
    flexible_window: int = USUAL_WINDOWS["flexible"]
    demand: float = 1.0  # times the catalogue's


def sample_days(
    catalogue: Sequence[CatalogueRequest], count: int, seed: int, shape: DayShape | None = None
) -> dict[str, tuple[Request, ...]]:
    """Days by name, in order. A day is the same whatever `count` is, and more demand only adds requests to it."""
    if not 1 <= count <= MAX_DAYS:
        raise InputError(f"the number of days must lie between 1 and {MAX_DAYS:,}, not {count:,}")
    _warn_of_missed_weekdays(catalogue, count)
    _warn_of_missed_requests(catalogue, count, seed)
    sources = list(_sources(catalogue, shape or DayShape()))
    return {f"day-{day:0{len(str(count))}}": _day(sources, seed, day) for day in range(1, count + 1)}


class _Source:
    """A request of the catalogue, or a copy of it of which only a `share` counts."""

    def __init__(self, entry: CatalogueRequest, name: str, share: float, windows: Mapping[Window, int]) -> None:
        self._entry, self._name, self._share, self._windows = entry, name, share, windows
        self._round = alike(entry.occurrence(name, 0, windows), entry.quantity)

    def requests(self, seed: int, day: int) -> Iterator[Request]:
        entry, chance = self._entry, self._entry.chance_on((day - 1) % 7)
        if entry.per_day is None and entry.quantity == 1:
            yield from self._round if _draw(seed, day, self._name) < chance * self._share else ()
        elif _draw(seed, day, entry.id) < chance:
            # A round or a stream of orders grows cart by cart, on its own days.
            requests = self._round if entry.per_day is None else self._orders(entry.per_day, seed, day)
            yield from (each for each in requests if _draw(seed, day, f"{each.id}/share") < self._share)

    def _orders(self, per_day: float, seed: int, day: int) -> Iterator[Request]:
        """A Poisson stream: the gaps between orders are exponential."""
        passed = 0.0
        for number in counting(1):
            name = f"{self._name} order {number:0{len(str(math.ceil(2 * per_day)))}}"
            passed -= math.log(1 - _draw(seed, day, f"{self._name}/gap {number}"))
            if passed >= per_day:
                return
            shift = round(passed / per_day * self._entry.spread)
            yield from alike(self._entry.occurrence(name, shift, self._windows), self._entry.quantity)


def _sources(catalogue: Sequence[CatalogueRequest], shape: DayShape) -> Iterator[_Source]:
    """Demand beyond the catalogue's comes from copies of it, the last of which may count only in part."""
    windows: dict[Window, int] = {"fixed": shape.fixed_window, "flexible": shape.flexible_window}
    taken = {entry.id for entry in catalogue}
    for copy in range(math.ceil(shape.demand)):
        for position, entry in enumerate(catalogue):
            name = f"{entry.id} (copy {copy})" if copy else entry.id
            if copy and (name in taken or len(name) > MAX_NAME_LENGTH):
                name = f"copy {copy} of request {position + 1}"
            yield _Source(entry, name, min(shape.demand - copy, 1), windows)


def _day(sources: Sequence[_Source], seed: int, day: int) -> tuple[Request, ...]:
    requests: dict[str, Request] = {}
    tasks = 0
    for request in (request for source in sources for request in source.requests(seed, day)):
        if requests.setdefault(name_key(request.id), request) is not request:
            raise InputError(f"the catalogue gives two requests the id {request.id!r}; rename the one that has it")
        tasks += len(request.tasks)
        if tasks > MAX_TASKS:
            raise InputError(f"a day drawn from the catalogue has more than the limit of {MAX_TASKS:,} tasks")
    return tuple(requests.values())


def _warn_of_missed_weekdays(catalogue: Sequence[CatalogueRequest], count: int) -> None:
    """Fewer than seven days may leave out one that is unlike the others."""
    work = [[entry.chance_on(weekday) > 0 for entry in catalogue] for weekday in range(7)]
    missed = [
        WEEKDAYS[weekday]
        for weekday in range(count, 7)
        if not any(all(has >= needs for has, needs in zip(drawn, work[weekday], strict=True)) for drawn in work[:count])
    ]
    if missed:
        cause = f"the days drawn end on a {WEEKDAYS[count - 1]}, and miss the work of {', '.join(missed)}"
        announce([Fault(f"{cause}; draw 7 or more")])


def _warn_of_missed_requests(catalogue: Sequence[CatalogueRequest], count: int, seed: int) -> None:
    """One that comes less than once a week may fall on none of the days, and then nothing is bought for it."""
    rare = (entry for entry in catalogue if 0 < sum(map(entry.expected_on, range(7))) < entry.quantity)
    sources = {entry.id: _Source(entry, entry.id, 1, USUAL_WINDOWS) for entry in rare}
    announce(
        Fault(f"{name!r} is so rare that it falls on none of the days drawn; draw more days to allow for it")
        for name, source in sources.items()
        if not any(any(source.requests(seed, day)) for day in range(1, count + 1))
    )


def _draw(seed: int, day: int, request: str) -> float:
    """Uniform in [0, 1). A hash, so that editing one request of a catalogue leaves the others on their days."""
    digest = hashlib.blake2b(f"{seed}/{day}/{request}".encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48
