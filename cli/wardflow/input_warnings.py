"""How a warning gets from a reader to the user.

A reader announces what it doubted or left unread. Each command and each Python call listens for as long as it runs,
and tells its user at once; a report asks what was heard. So no command can forget to pass a warning on.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from wardflow.errors import Fault

SHOWN_OF_A_KIND = 5

_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\d+")


class InputWarning(UserWarning):
    """An input was read, but part of it was left out or looks like a mistake."""


class _Listener(NamedTuple):
    tell: Callable[[str], object]
    warnings: dict[Fault, None]  # in the order heard


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(tell: Callable[[str], object], already_told: Iterable[Fault] = ()) -> Iterator[None]:
    """Within the block, `tell` gets each warning once."""
    token = _listener.set(_Listener(tell, dict.fromkeys(already_told)))
    try:
        yield
    finally:
        _listener.reset(token)


def announce(warnings: Iterable[Fault]) -> None:
    if listener := _listener.get():
        new = dict.fromkeys(warning for warning in warnings if warning not in listener.warnings)
        listener.warnings.update(new)
        for line in condensed(new):
            listener.tell(line)


def heard() -> tuple[Fault, ...]:
    """Every warning of the running command or call so far."""
    listener = _listener.get()
    return tuple(listener.warnings) if listener else ()


def condensed(warnings: Iterable[Fault]) -> list[str]:
    """A few lines for each kind, so that a slip in a thousand rows cannot hide a warning that comes once."""
    kinds: dict[object, list[Fault]] = defaultdict(list)
    for warning in warnings:
        kinds[warning.file, warning.field, _PARTICULARS.sub("", warning.cause)].append(warning)
    lines: list[str] = []
    for alike in kinds.values():
        lines += map(str, alike[:SHOWN_OF_A_KIND])
        if len(alike) > SHOWN_OF_A_KIND:
            lines[-1] += f" (and {len(alike) - SHOWN_OF_A_KIND:,} more like it)"
    return lines
