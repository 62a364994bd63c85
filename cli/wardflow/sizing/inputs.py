"""What a study is given, and how a scenario changes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from msgspec.structs import replace

from wardflow.errors import Fault, InputError
from wardflow.files import CatalogueRequest, Day, read_catalogue, read_days, read_site
from wardflow.files.site.study_settings import StudySettings, read_study_settings
from wardflow.files.values.times import DAY
from wardflow.input_warnings import announce, listening
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.day_order import WEEK, DayOrder, doubt_parts_of_a_day, order_of_files, sampled_order
from wardflow.sizing.sampling import MAX_DAYS, DayShape, sample_days
from wardflow.sizing.scenarios import Scenario, Value
from wardflow_schemas.day import Request
from wardflow_schemas.history import History, past_day, within_limits
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site

USUAL_DAYS = 28  # drawn from a catalogue: four whole weeks
DAYS_A_YEAR = 365
WORKING_DAYS = frozenset(range(5))


@dataclass(frozen=True, kw_only=True)
class StudyInputs:
    """What a study is made of. With a catalogue, `days` were drawn from it with the options' seed."""

    site_file: Path
    day_files: tuple[Path, ...]
    file_names: Mapping[str, tuple[str, ...]]  # by what they are
    site: Site
    settings: StudySettings
    days: Mapping[str, Day]
    order: DayOrder
    catalogue: tuple[CatalogueRequest, ...] | None
    options: Options

    @property
    def days_per_year(self) -> float:
        """How many days like the studied ones a year has. A log or a workbook may lack the weekends."""
        gaps = [eve.seconds / DAY for eve in self.order.previous.values()]
        only_weekdays = {day.weekday for day in self.days.values()} == WORKING_DAYS and self.catalogue is None
        return round(DAYS_A_YEAR * min(1 / fmean(gaps or [1]), len(WORKING_DAYS) / WEEK if only_weekdays else 1))

    def site_at(self, speed: float) -> Site:
        with listening(lambda warning: None):  # the file has been heard already
            return read_site(self.site_file, speed=speed)

    def jobs(self, scenario: Scenario) -> dict[str, DayJob]:
        """A job for each day, in order, with the site, requests and options that the scenario calls for."""
        site, options = self._site(scenario), self.options
        if "one-agv" in scenario:
            options = replace(options, one_agv=scenario["one-agv"] == "yes")
        days = [day.requests for day in self.days.values()]
        if self.catalogue is not None and (shape := _shape(scenario)) != DayShape():
            days = list(sample_days(self.catalogue, len(days), options.seed, shape).values())
        if "lead" in scenario:
            days = [tuple(_with_lead(request, _seconds(scenario["lead"])) for request in day) for day in days]
        jobs, others = {}, histories(days, site) if options.method == "fast" else [None] * len(days)
        for (name, day), requests, history in zip(self.days.items(), days, others, strict=True):
            planned_site, planned = day._replace(requests=requests).planned_at(site)
            jobs[name] = DayJob(site=planned_site, requests=planned, options=options, date=day.date, history=history)
        return jobs

    def open_jobs(self, scenario: Scenario) -> dict[str, DayJob]:
        return {name: job.without_given_fleet() for name, job in self.jobs(scenario).items()}

    def _site(self, scenario: Scenario) -> Site:
        if "vendor" in scenario:
            sheet = self.settings.vendors[str(scenario["vendor"])]
            site = self.site_at(sheet.speed)
            handling = {"pickup_seconds": sheet.pickup_seconds, "dropoff_seconds": sheet.dropoff_seconds}
            return replace(site, agv=replace(site.agv, cost=sheet.cost, battery=sheet.battery, **handling))
        site = self.site_at(float(scenario["speed"])) if "speed" in scenario else self.site
        return replace(site, cart_reuse=scenario.get("cart-reuse", site.cart_reuse))


def read_inputs(
    site_file: Path,
    day_files: Sequence[Path],
    catalogue_file: Path | None,
    days: int | None,
    mapping: Path | None,
    options: Options,
) -> StudyInputs:
    if bool(day_files) == bool(catalogue_file):
        raise InputError("a study needs either day files, or --catalogue FILE")
    if days is not None and not catalogue_file:
        raise InputError("--days says how many days to draw from a --catalogue; of day files and logs, all are studied")
    if catalogue_file and mapping:
        raise InputError("--mapping is for day files and logs, not for a catalogue")
    site, settings, catalogue = read_site(site_file), read_study_settings(site_file), None
    if catalogue_file:
        catalogue = read_catalogue(catalogue_file, site)
        drawn = sample_days(catalogue, USUAL_DAYS if days is None else days, options.seed)
        found = {name: Day(None, requests, weekday=at % WEEK) for at, (name, requests) in enumerate(drawn.items())}
        order = sampled_order(list(found))
    else:
        found = _read_days(site, day_files, mapping)
        announce(doubt_parts_of_a_day(found))
        order = order_of_files(found, set(found) - {file.stem for file in day_files}, site.timezone)
    files: dict[str, Sequence[Path | None]] = {
        "Site": [site_file],
        "Floor plan": [settings.floor_plan],
        "Catalogue": [catalogue_file],
        "Requests": day_files,
        "Mapping": [mapping],
    }
    names = {what: tuple(path.name for path in paths if path) for what, paths in files.items() if any(paths)}
    return StudyInputs(
        site_file=site_file,
        day_files=tuple(day_files),
        file_names=names,
        site=site,
        settings=settings,
        days=found,
        order=order,
        catalogue=catalogue,
        options=options,
    )


def _read_days(site: Site, files: Sequence[Path], mapping: Path | None) -> dict[str, Day]:
    days: dict[str, Day] = {}
    file_of: dict[str, Path] = {}  # by name without its case, which some disks ignore
    faults: list[Fault] = []
    for file in files:
        try:
            found = read_days(file, site, mapping=mapping)
        except InputError as error:
            faults += error.faults
            continue
        for name, day in found.items():
            if name.casefold() in file_of:
                cause = f"and {file_of[name.casefold()]} would both be the day {name!r}; each needs its own name"
                faults.append(Fault(cause, file))
            elif not name.strip("."):
                faults.append(Fault("needs a name before its extension", file))
            file_of[name.casefold()], days[name] = file, day
    if len(days) > MAX_DAYS:
        faults.append(Fault(f"{len(days):,} days are past the limit of {MAX_DAYS:,} for a study"))
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return days


def histories(days: Sequence[Sequence[Request]], site: Site) -> list[History | None]:
    """For each day the others, the nearest first."""
    past = {at: tasks for at, day in enumerate(days) if (tasks := past_day(day, site))}
    nearest = [sorted((abs(other - at), other) for other in past if other != at) for at in range(len(days))]
    return [within_limits([past[other] for _, other in others]) or None for others in nearest]


def _seconds(minutes: Value) -> int:
    return round(60 * float(minutes))


def _shape(scenario: Scenario) -> DayShape:
    usual = DayShape()
    return DayShape(
        fixed_window=_seconds(scenario.get("fixed-window", usual.fixed_window / 60)),
        flexible_window=_seconds(scenario.get("flexible-window", usual.flexible_window / 60)),
        demand=float(scenario.get("demand", usual.demand)),
    )


def _with_lead(request: Request, seconds: int) -> Request:
    """A request that is known in advance stays so."""
    if request.release is None or not request.tasks:
        return request
    return replace(request, release=max(request.tasks[0].earliest - seconds, 0))
