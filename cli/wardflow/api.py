"""Wardflow for notebooks and scripts. Each function gives what the command of its name gives."""

import datetime as dt
import inspect
import operator
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict, Unpack, cast

import msgspec

from wardflow.calibration.calibrate import Calibration
from wardflow.errors import Fault, InputError
from wardflow.files import Day, read_dated_day, read_site
from wardflow.files.history import HistoryDay, history_of, read_history_days
from wardflow.input_warnings import InputWarning, announce, heard, listening
from wardflow.reports.day.folder import write_result
from wardflow.results.day import DayResult
from wardflow.simulation.run_day import run
from wardflow.sizing.inputs import read_inputs
from wardflow.sizing.results import Disturbance, Study
from wardflow.terminal import announce_compile
from wardflow.workflows.calibration import conduct_calibration
from wardflow.workflows.study import conduct_study
from wardflow_schemas.day import Request
from wardflow_schemas.options import Lock, Method, Options
from wardflow_schemas.site import Site

__all__ = [
    "InputError",
    "InputWarning",
    "calibrate",
    "load_day",
    "load_site",
    "plan",
    "replay",
    "save",
    "simulate",
    "study",
]

File = Path | str
PastDays = File | Iterable[File | Sequence[Request]]  # files, or days as `load_day` gives them


class SearchKeywords(TypedDict, total=False):
    seed: int
    iterations: int | None
    budget: float | None
    method: Method
    lock: Lock
    one_agv: bool
    agvs: int | None


class DayRequests(tuple[Request, ...]):
    """A day's requests, which remember their date and the warnings of their reading."""

    day: Day
    warnings: tuple[Fault, ...]

    @property
    def date(self) -> dt.date | None:
        return self.day.date


# A site is frozen and travels in messages, so its warnings are kept here. The key outlasts a changed copy's price.
_site_warnings: dict[int, tuple[Fault, ...]] = {}


def load_site(path: File) -> Site:
    """A site file, with its distances or corridors."""
    with listening(_warn_caller):
        site = read_site(path)
        _site_warnings[_key_of(site)] = heard()
    return site


def load_day(path: File, site: Site, *, mapping: File | None = None, date: dt.date | None = None) -> DayRequests:
    """The requests of a day file, or of one `date` of a log."""
    with listening(_warn_caller):
        day = read_dated_day(path, site, mapping=mapping, date=_date(date))
        requests = DayRequests(day.requests)
        requests.day, requests.warnings = day, heard()
    return requests


def replay(
    site: Site,
    requests: Sequence[Request],
    *,
    bounds: bool = True,
    date: dt.date | None = None,
    history: PastDays | None = None,
    **search: Unpack[SearchKeywords],
) -> DayResult:
    """The day as it happens, each request known only from its release. With a `history` it looks ahead."""
    return _solve(site, requests, _options(search), bounds, date, history=history)


def simulate(
    site: Site,
    requests: Sequence[Request],
    *,
    bounds: bool = True,
    date: dt.date | None = None,
    history: PastDays | None = None,
    **search: Unpack[SearchKeywords],
) -> DayResult:
    """The day in the site's real building, with the fleet that `agvs` or the site gives. The result has a `trace`."""
    return _solve(site, requests, _options(search), bounds, date, simulated=True, history=history)


def plan(
    site: Site,
    requests: Sequence[Request],
    *,
    bounds: bool = True,
    date: dt.date | None = None,
    **search: Unpack[SearchKeywords],
) -> DayResult:
    """The day with everything known in advance."""
    return _solve(site, requests, msgspec.structs.replace(_options(search), hindsight=True), bounds, date)


def save(result: DayResult, out: File) -> None:
    """Write the schedule, its moves and trace if any, summary.json and the report into the folder `out`."""
    write_result(result, out)


def study(
    site: File,
    day_files: File | Iterable[File] = (),
    *,
    catalogue: File | None = None,
    days: int | None = None,
    mapping: File | None = None,
    out: File | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    service_level: float = 0.95,
    on_time: float | None = None,
    delays: float = 0,
    breakdowns: int = 0,
    jobs: int | None = None,
    bounds: bool = True,
    **search: Unpack[SearchKeywords],
) -> Study:
    """Recommend a fleet from day files, or from `days` drawn from a `catalogue`.

    It takes files, not loaded data, because a scenario may read the site again. With `out` it writes the
    report there, and resumes from there. A site that describes its building is sized by simulation, so that
    the share `on_time` of a day's tasks starts on time: by default 0.98.
    """
    if isinstance(site, Site):
        raise InputError("study takes the path of the site file, not a loaded site")
    if not 0 < service_level <= 1:
        raise InputError(f"service_level is a share above 0 and at most 1, such as 0.95, not {service_level}")
    if on_time is not None and not 0 < on_time <= 1:
        raise InputError(f"on_time is a share above 0 and at most 1, such as 0.98, not {on_time}")
    if not 0 <= delays <= 1 or breakdowns < 0 or (jobs is not None and jobs < 1):
        raise InputError("delays is a share from 0 to 1, breakdowns is at least 0, and jobs at least 1")
    files = [Path(day_files)] if isinstance(day_files, File) else [Path(file) for file in day_files]
    with listening(_warn_caller):
        return conduct_study(
            read_inputs(Path(site), files, _path(catalogue), days, _path(mapping), _options(search)),
            vary or {},
            _path(out),
            service_level=service_level,
            bounds=bounds,
            disturbance=Disturbance(delays, breakdowns),
            processes=jobs,
            on_time=on_time,
        )


def calibrate(site: File, observed: File, out: File, *, mapping: File | None = None, seed: int = 0) -> Calibration:
    """Fit the site file to a log of timed trips, and write the fitted site and its report into the folder `out`."""
    if isinstance(site, Site):
        raise InputError("calibrate takes the path of the site file, not a loaded site")
    seed = _options({"seed": seed}).seed
    with listening(_warn_caller):
        return conduct_calibration(Path(site), Path(observed), Path(out), mapping=_path(mapping), seed=seed)


def _solve(
    site: Site,
    requests: Sequence[Request],
    options: Options,
    bounds: bool,
    date: dt.date | None,
    *,
    simulated: bool = False,
    history: PastDays | None = None,
) -> DayResult:
    day, known = Day(_date(date), tuple(requests)), _site_warnings.get(_key_of(site), ())
    if isinstance(requests, DayRequests):
        if requests.date and day.date not in (None, requests.date):
            raise InputError(f"these requests were loaded for {requests.date}; give load_day the date {day.date}")
        day, known = requests.day if requests.date else day, known + requests.warnings
    announce_compile()
    with listening(_warn_caller, already_told=known):
        past = None if history is None else history_of(_history_days(history, site), site, day)
        result = run(*day.planned_at(site), options, bounds=bounds, date=day.date, simulated=simulated, history=past)
        announce(Fault(f"request {each.request!r} is refused: {each.reason}") for each in result.summary.refused)
    return result


def _history_days(history: PastDays, site: Site) -> list[HistoryDay]:
    days = []
    for number, each in enumerate([history] if isinstance(history, File) else history):
        if isinstance(each, Path | str):
            days += read_history_days([Path(each)], site, None)
        elif isinstance(each, Sequence) and all(isinstance(request, Request) for request in each):
            day = each.day if isinstance(each, DayRequests) else Day(None, tuple(cast("Sequence[Request]", each)))
            days.append(HistoryDay(f"history[{number}]", day))
        else:
            raise InputError("history is a list of files or of loaded days, such as history=[load_day(path, site)]")
    return days


def _warn_caller(text: str) -> None:
    """The warning points at the caller's line, however deep in the package it arose."""
    package, frame, level = str(Path(__file__).parent), inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, InputWarning, stacklevel=level)


def _key_of(site: Site) -> int:
    return hash((site.id, site.travel_seconds))


def _date(date: dt.date | None) -> dt.date | None:
    if date is not None and not isinstance(date, dt.date):
        raise InputError(f"date is a datetime.date, such as datetime.date(2026, 3, 17), not {date!r}")
    return date.date() if isinstance(date, dt.datetime) else date


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _options(search: SearchKeywords) -> Options:
    if unknown := sorted(set(search) - set(SearchKeywords.__annotations__)):
        raise InputError(f"{unknown[0]!r} is not an option; these are: {', '.join(SearchKeywords.__annotations__)}")
    try:
        # A whole number from NumPy is welcome too.
        options = msgspec.convert(msgspec.to_builtins(search, enc_hook=operator.index), Options)
    except (msgspec.ValidationError, TypeError) as error:
        raise InputError(f"an option is wrong: {error}") from None
    if options.iterations is not None and options.budget is not None:
        raise InputError("give iterations or budget, not both")
    return options
