"""What the status topic has said about the most recent requests."""

from collections import OrderedDict
from itertools import islice

from msgspec import Raw, Struct

from wardflow_schemas.status import CartMoveNeeded, Status

MAX_REQUESTS = 20_000
MAX_EVENTS = 200  # of one request
MAX_MOVES = 2_000
MAX_FOUND = 50


class TimedNotice(Struct, frozen=True, gc=False):
    at: float
    notice: Raw


class RequestHistory(Struct, frozen=True):
    request: str
    events: list[TimedNotice]


class History:
    def __init__(self) -> None:
        self._by_request: OrderedDict[tuple[str, str], dict[str, TimedNotice]] = OrderedDict()
        self._moves: OrderedDict[tuple[str, str, int], CartMoveNeeded] = OrderedDict()

    def see(self, notice: Status, event: TimedNotice) -> None:
        if (request := getattr(notice, "request", None)) is None:
            return
        events = self._by_request.setdefault((notice.site, request), {})
        if notice.id in events:
            return
        events[notice.id] = event
        self._by_request.move_to_end((notice.site, request))
        if len(events) > MAX_EVENTS:
            del events[next(iter(events))]
        if len(self._by_request) > MAX_REQUESTS:
            self._by_request.popitem(last=False)
        if isinstance(notice, CartMoveNeeded):
            self._moves[notice.site, request, notice.task] = notice
            if len(self._moves) > MAX_MOVES:
                self._moves.popitem(last=False)

    def find(self, site: str, text: str) -> list[RequestHistory]:
        """The request with that id, then the latest of those whose id holds the text."""
        wanted, exact = text.casefold(), [text] if (site, text) in self._by_request else []
        names = (name for at, name in reversed(self._by_request) if at == site and wanted in name.casefold())
        found = dict.fromkeys([*exact, *islice(names, MAX_FOUND)])
        return [RequestHistory(name, list(self._by_request[site, name].values())) for name in islice(found, MAX_FOUND)]

    def cart_moves(self, site: str, now: float) -> list[CartMoveNeeded]:
        """Those that staff still have time to make."""
        return [move for move in self._moves.values() if move.site == site and move.by.timestamp() >= now]
