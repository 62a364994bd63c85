"""Reading what a study is given."""

from collections.abc import Sequence
from pathlib import Path

from wardflow.errors import Fault, InputError
from wardflow.files import Day, read_catalogue, read_days, read_site
from wardflow.sizing.sampling import MAX_DAYS, sample_days
from wardflow.sizing.scenarios import Inputs
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


def read_inputs(
    site_file: Path,
    day_files: Sequence[Path],
    catalogue_file: Path | None,
    days: int | None,
    mapping: Path | None,
    options: Options,
) -> Inputs:
    if bool(day_files) == bool(catalogue_file):
        raise InputError("a study needs either day files, or --catalogue FILE with --days N")
    if bool(catalogue_file) != (days is not None):
        raise InputError("--catalogue and --days go together")
    if catalogue_file and mapping:
        raise InputError("--mapping is for day files and logs, not for a catalogue")
    site = read_site(site_file)
    if catalogue_file is None or days is None:
        return Inputs(site_file, tuple(day_files), site, _read_days(site, day_files, mapping), None, options)
    catalogue = read_catalogue(catalogue_file, site)
    drawn = {name: Day(None, requests) for name, requests in sample_days(catalogue, days, options.seed).items()}
    return Inputs(site_file, (), site, drawn, catalogue, options)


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
