"""Wardflow for notebooks and scripts. Each function gives what the command of its name gives."""

import datetime as dt
import operator
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict, Unpack

import msgspec

from wardflow.errors import InputError
from wardflow.files import read_day, read_site
from wardflow.reports.day.folder import write_result
from wardflow.results.day import DayResult
from wardflow.simulation.run_day import run
from wardflow.sizing.inputs import read_inputs
from wardflow.sizing.results import Disturbance, Study
from wardflow.terminal import announce_compile
from wardflow.workflows.study import conduct_study
from wardflow_schemas.day import Request
from wardflow_schemas.options import Lock, Method, Options
from wardflow_schemas.site import Site

__all__ = ["InputError", "load_day", "load_site", "plan", "replay", "save", "study"]

File = Path | str


class SearchKeywords(TypedDict, total=False):
    seed: int
    iterations: int | None
    budget: float | None
    method: Method
    lock: Lock
    one_agv: bool
    agvs: int | None


def load_site(path: File) -> Site:
    """A site file, with its distances or corridors."""
    return read_site(path)


def load_day(
    path: File, site: Site, *, mapping: File | None = None, date: dt.date | None = None
) -> tuple[Request, ...]:
    """The requests of a day file, or of one `date` of a log."""
    return read_day(path, site, mapping=mapping, date=date)


def replay(
    site: Site, requests: Sequence[Request], *, bounds: bool = True, **search: Unpack[SearchKeywords]
) -> DayResult:
    """The day as it happens, each request known only from its release."""
    options = _options(search)
    announce_compile()
    return run(site, requests, options, bounds=bounds)


def plan(
    site: Site, requests: Sequence[Request], *, bounds: bool = True, **search: Unpack[SearchKeywords]
) -> DayResult:
    """The day with everything known in advance."""
    options = msgspec.structs.replace(_options(search), hindsight=True)
    announce_compile()
    return run(site, requests, options, bounds=bounds)


def save(result: DayResult, out: File) -> None:
    """Write the schedule, its moves if any, summary.json and the report into the folder `out`."""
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
    delays: float = 0,
    breakdowns: int = 0,
    jobs: int | None = None,
    bounds: bool = True,
    **search: Unpack[SearchKeywords],
) -> Study:
    """Recommend a fleet from day files, or from `days` drawn from a `catalogue`.

    It takes files, not loaded data, because a scenario may read the site again. With `out` it writes the
    report there, and resumes from there.
    """
    if isinstance(site, Site):
        raise InputError("study takes the path of the site file, not a loaded site")
    if not 0 < service_level <= 1:
        raise InputError(f"service_level is a share above 0 and at most 1, such as 0.95, not {service_level}")
    if not 0 <= delays <= 1 or breakdowns < 0 or (jobs is not None and jobs < 1):
        raise InputError("delays is a share from 0 to 1, breakdowns is at least 0, and jobs at least 1")
    files = [Path(day_files)] if isinstance(day_files, File) else [Path(file) for file in day_files]
    inputs = read_inputs(Path(site), files, _path(catalogue), days, _path(mapping), _options(search))
    return conduct_study(
        inputs,
        vary or {},
        _path(out),
        service_level=service_level,
        bounds=bounds,
        disturbance=Disturbance(delays, breakdowns),
        processes=jobs,
    )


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
