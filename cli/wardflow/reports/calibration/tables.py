"""The tables of a calibration."""

from collections.abc import Sequence

from wardflow.calibration.calibrate import Calibration
from wardflow.calibration.comparison import Comparison
from wardflow.reports.common.table import Cell, ReportTable, minutes, percentage
from wardflow_schemas.building import Variation
from wardflow_schemas.site import Site


def calibration_tables(found: Calibration) -> dict[str, ReportTable]:
    """By the name of each one's CSV file."""
    return {
        "settings": _settings_table(found),
        "times": _times_table(found),
        "days": _part_table(found.days, "day", "Day"),
        "hours": _part_table(found.hours, "hours", "Loaded"),
        "routes": _part_table(found.routes, "route", "Route"),
    }


def _settings_table(found: Calibration) -> ReportTable:
    given, fitted = _settings(found.given), _settings(found.site)
    columns = {"setting": "Setting", "given": "As given", "fitted": "Fitted"}
    return ReportTable(columns, [(name, float(given[name]), float(value)) for name, value in fitted.items()])


def _settings(site: Site) -> dict[str, float]:
    variation = site.variation or Variation()
    return {
        "Speed, m/s": site.agv.speed,
        "Drop-off, s": site.agv.dropoff_seconds,
        **{f"Ride in lift {name}, s": lift.ride_seconds for name, lift in site.lifts.items()},
        "Variation of drives": variation.drive,
        **({"Variation of rides": variation.ride} if site.lifts else {}),
        "Variation of handling": variation.handling,
    }


def _times_table(found: Calibration) -> ReportTable:
    columns = {"percentile": "Trips tried, min", "observed_minutes": "Observed", "fitted_minutes": "Fitted"}
    columns |= {"given_minutes": "As given"}
    rows: list[list[Cell]] = [
        [name, *map(minutes, (*found.after.percentile(percent), found.before.percentile(percent)[1]))]
        for name, percent in {"10th percentile": 10, "Median": 50, "90th percentile": 90}.items()
    ]
    return ReportTable(columns, rows)


def _part_table(parts: Sequence[Comparison], column: str, heading: str) -> ReportTable:
    columns = {column: heading, "trips": "Trips", "observed_minutes": "Observed median, min"}
    columns |= {"simulated_minutes": "Simulated, min", "error_percent": "Off by, %", "fit": "Fit"}
    rows: list[tuple[Cell, ...]] = [
        (
            *(part.name, part.trips),
            *map(minutes, part.percentile(50)),
            *(round(percentage(part.error(50), 1)), "poor" if part.is_poor_part else ""),
        )
        for part in parts
    ]
    return ReportTable(columns, rows)
