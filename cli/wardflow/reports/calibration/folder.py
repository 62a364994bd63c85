"""What a calibration writes beside the fitted site, and what it prints."""

from typing import Any

import numpy as np

from wardflow.calibration.calibrate import Calibration
from wardflow.calibration.comparison import LEAST_PART, PART_TOLERANCE
from wardflow.files import csv_text
from wardflow.reports.calibration import text
from wardflow.reports.calibration.tables import calibration_tables
from wardflow.reports.common.aligned import aligned
from wardflow.reports.common.page import render

SHOWN_POOR_PARTS = 10
PERCENTS = np.arange(1, 98)  # of the curves; the slowest few trips would squeeze the rest


def report_files(found: Calibration) -> dict[str, str]:
    tables = calibration_tables(found)
    page = render(
        "calibration.html",
        found=found,
        site=found.site,
        text=text,
        tables=tables,
        least_part=LEAST_PART,
        tolerance=PART_TOLERANCE,
        data=_chart_data(found),
    )
    files = {f"tables/{name}.csv": csv_text(list(table.columns), table.csv_rows()) for name, table in tables.items()}
    return files | {"report.html": page}


def closing_lines(found: Calibration) -> list[str]:
    tables, poor = calibration_tables(found), found.poor_parts
    lines = [f"{text.headline(found)}.", text.answer(found), *text.doubts(found)]
    lines += ["", *aligned(tables["times"]), "", *aligned(tables["settings"])]
    if poor:
        lines += ["", "Where the fit is poor:", *(f"  {text.poor_part(part)}" for part in poor[:SHOWN_POOR_PARTS])]
    return lines + [f"  and {len(poor) - SHOWN_POOR_PARTS:,} more, in the report"] * (len(poor) > SHOWN_POOR_PARTS)


def _chart_data(found: Calibration) -> dict[str, Any]:
    curves = {"observed": found.after.observed, "fitted": found.after.simulated, "given": found.before.simulated}
    return {
        "percents": PERCENTS.tolist(),
        **{name: np.round(np.percentile(seconds, PERCENTS) / 60, 2).tolist() for name, seconds in curves.items()},
        "routes": [
            {
                "name": route.name,
                "trips": route.trips,
                "minutes": [round(seconds / 60, 2) for seconds in route.percentile(50)],
                "poor": bool(route.is_poor_part),
            }
            for route in found.routes
        ],
    }
