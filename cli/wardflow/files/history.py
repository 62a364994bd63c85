"""`--history`: other days' requests, as a forecast."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from wardflow.errors import Fault, InputError
from wardflow.files.requests.day import Day, read_days
from wardflow.files.requests.mapping import read_mapping
from wardflow.files.values.names import Names, quoted
from wardflow.input_warnings import announce, heard, listening
from wardflow_schemas.history import (
    MAX_HISTORY_DAYS,
    MAX_HISTORY_TASKS,
    MAX_PAST_DAY_TASKS,
    History,
    PastDay,
    past_day,
    within_limits,
)
from wardflow_schemas.site import Site

ALIKE_SHARE = 0.9  # of a day's orders on demand, which no other day repeats to the second

Read = TypeVar("Read")


class HistoryDay(NamedTuple):
    name: str
    day: Day
    file: Path | None = None


def read_history_days(files: Iterable[Path], site: Site, mapping: Path | None) -> list[HistoryDay]:
    """Each day file, each sheet of several, and each date of a log. A file that is named twice counts once."""
    distinct = {file.resolve(): file for file in files}.values()
    found = {file: mapped_or_plain(partial(read_days, file, site), mapping) for file in distinct}
    return [HistoryDay(name, day, file) for file, days in found.items() for name, day in days.items()]


def mapped_or_plain(read: Callable[..., Read], mapping: Path | None) -> Read:
    """One `--mapping` serves the day and its history, of which either may be a plain day file beside an export."""
    if mapping is None:
        return read()
    errors = []
    for each in (mapping, None):
        try:
            with listening(lambda text: None):
                found, warnings = read(mapping=each), heard()
        except InputError as error:
            read_mapping(mapping)  # a fault of its own is never passed over
            errors.append(error)
        else:
            announce(warnings)
            return found
    raise errors[0]


def history_of(
    days: Sequence[HistoryDay], site: Site, served: Day | None = None, served_file: Path | None = None
) -> History:
    """What the look-ahead keeps of the days, with a warning for all that it leaves out. `served` is to be replayed."""
    warnings, usable = [], []
    own = past_day(served.requests, site) if served else ()
    for each in _most_telling_first(days, served):
        tasks = past_day(each.day.requests, site)
        if served and _is_served(each, served, served_file):
            cause = "is the day that is being replayed, so it is left out of the history: no forecast knows the day"
            warnings.append(_about(each, cause))
            continue
        warnings += [_about(each, cause) for cause in _doubts(each.day, tasks, own, site)]
        usable += [tasks] if tasks else []
    kept = within_limits(usable)
    if len(kept) < len(usable):
        limits = f"{MAX_HISTORY_DAYS} days and {MAX_HISTORY_TASKS:,} tasks"
        which = "nearest" if served and served.date else "last"
        cause = f"of the history's {len(usable)} days the {which} {len(kept)} are kept; the limits are {limits}"
        warnings.append(Fault(cause))
    announce(warnings)
    return kept


def _most_telling_first(days: Sequence[HistoryDay], served: Day | None) -> list[HistoryDay]:
    """By date if all have one, and otherwise the last that was given."""
    dates = [each.day.date.toordinal() for each in days if each.day.date]
    if len(dates) < len(days):
        return list(reversed(days))
    near = served.date.toordinal() if served and served.date else max(dates, default=0)
    return [each for _, each in sorted(zip(dates, days, strict=True), key=lambda pair: abs(pair[0] - near))]


def _is_served(each: HistoryDay, served: Day, served_file: Path | None) -> bool:
    if each.day.date and served.date:
        return served.date <= each.day.date <= (served.last_date or served.date)
    return bool(each.file and served_file and each.file.samefile(served_file)) and each.day.requests == served.requests


def _doubts(day: Day, tasks: PastDay, own: PastDay, site: Site) -> Iterator[str]:
    places = Names(site.places)
    ends = Counter(end for request in day.requests for task in request.tasks for end in {task.origin, task.destination})
    for place, count in ends.items():
        if place not in places:
            left_out = f"its {count:,} tasks are" if count > 1 else "its task is"
            lacking = f"has the place {quoted(place)}, which the site lacks{places.hint(place)}"
            yield f"{lacking}, so {left_out} left out of the history"
    if not tasks:
        yield "has no order with a release at most an hour before its window, so it adds nothing to the history"
    if len(tasks) > MAX_PAST_DAY_TASKS:
        yield f"has {len(tasks):,} tasks on demand, of which the history keeps the first {MAX_PAST_DAY_TASKS:,}"
    if own and (shared := (Counter(own) & Counter(tasks)).total()) >= ALIKE_SHARE * len(own):
        yield (
            f"has {shared:,} of the replayed day's {len(own):,} tasks on demand, to the second: "
            "a history that holds the day itself flatters the result"
        )


def _about(each: HistoryDay, cause: str) -> Fault:
    is_whole_file = each.file is not None and each.file.stem == each.name
    return Fault(cause if is_whole_file else f"the day {quoted(each.name)} {cause}", each.file)
