"""What a study is given, and how a scenario changes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from wardflow.errors import Fault, InputError
from wardflow.files import CatalogueRequest, Day, read_catalogue, read_days, read_site
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.sampling import MAX_DAYS, DayShape, sample_days
from wardflow.sizing.scenarios import Scenario, Value
from wardflow_schemas.day import Request
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


@dataclass(frozen=True)
class StudyInputs:
    """What a study is made of. With a catalogue, `days` were drawn from it with the options' seed."""

    site_file: Path
    day_files: tuple[Path, ...]
    site: Site
    days: Mapping[str, Day]
    catalogue: tuple[CatalogueRequest, ...] | None
    options: Options

    def jobs(self, scenario: Scenario) -> list[DayJob]:
        """A job for each day, in order, with the site, requests and options that the scenario calls for."""
        site, options = self.site, self.options
        if "speed" in scenario:
            site = read_site(self.site_file, speed=float(scenario["speed"]))
        if "cart-reuse" in scenario:
            site = replace(site, cart_reuse=scenario["cart-reuse"])
        if "one-agv" in scenario:
            options = replace(options, one_agv=scenario["one-agv"] == "yes")
        days = [day.requests for day in self.days.values()]
        if self.catalogue is not None:
            days = list(sample_days(self.catalogue, len(days), options.seed, _shape(scenario)).values())
        if "lead" in scenario:
            days = [tuple(_with_lead(request, _seconds(scenario["lead"])) for request in day) for day in days]
        return [
            DayJob(site=site, requests=requests, options=options, date=day.date)
            for requests, day in zip(days, self.days.values(), strict=True)
        ]


def read_inputs(
    site_file: Path,
    day_files: Sequence[Path],
    catalogue_file: Path | None,
    days: int | None,
    mapping: Path | None,
    options: Options,
) -> StudyInputs:
    if bool(day_files) == bool(catalogue_file):
        raise InputError("a study needs either day files, or --catalogue FILE with --days N")
    if bool(catalogue_file) != (days is not None):
        raise InputError("--catalogue and --days go together")
    if catalogue_file and mapping:
        raise InputError("--mapping is for day files and logs, not for a catalogue")
    site = read_site(site_file)
    if catalogue_file is None or days is None:
        return StudyInputs(site_file, tuple(day_files), site, _read_days(site, day_files, mapping), None, options)
    catalogue = read_catalogue(catalogue_file, site)
    drawn = {name: Day(None, requests) for name, requests in sample_days(catalogue, days, options.seed).items()}
    return StudyInputs(site_file, (), site, drawn, catalogue, options)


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
