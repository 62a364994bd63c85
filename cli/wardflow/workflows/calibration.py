"""A calibration from its files to its folder, for the command line and the Python API alike."""

from pathlib import Path

from wardflow.calibration.calibrate import Calibration, calibrate
from wardflow.errors import Fault, InputError
from wardflow.files import read_site, require_writable, write_files
from wardflow.files.site.rewriting import SITE_FILE, with_times_of
from wardflow.files.trips import read_trips
from wardflow.reports.calibration.folder import report_files
from wardflow.reports.calibration.text import span
from wardflow.terminal import progress_bar


def conduct_calibration(site_file: Path, log: Path, out: Path, *, mapping: Path | None, seed: int) -> Calibration:
    require_writable(out)
    given = read_site(site_file)
    if (out / SITE_FILE).exists() and out.samefile(site_file.parent):
        raise InputError(Fault("would be replaced by the fitted site; give --out another folder", out / SITE_FILE))
    trips = read_trips(log, given, mapping=mapping)
    with progress_bar("round") as progress:
        found = calibrate(given, trips, log, seed, progress)
    remark = f"Speed, drop-off, rides and variation were fitted by `wardflow calibrate` to {span(found.whole)}."
    write_files(out, with_times_of(found.site, site_file, remark) | report_files(found))
    return found
