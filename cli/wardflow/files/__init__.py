"""The formats of the files that Wardflow reads and writes."""

from wardflow.files.incidents import read_incidents
from wardflow.files.moves import read_moves
from wardflow.files.requests.catalogue import read_catalogue
from wardflow.files.requests.catalogue_entry import CatalogueRequest, CatalogueTask
from wardflow.files.requests.day import Day, read_dated_day, read_day, read_days
from wardflow.files.requests.day_writing import day_csv
from wardflow.files.schedule import read_schedule
from wardflow.files.site.site import read_site
from wardflow.files.summary import read_summary
from wardflow.files.tables.writing import csv_text, require_writable, write_files

__all__ = [
    "CatalogueRequest",
    "CatalogueTask",
    "Day",
    "csv_text",
    "day_csv",
    "read_catalogue",
    "read_dated_day",
    "read_day",
    "read_days",
    "read_incidents",
    "read_moves",
    "read_schedule",
    "read_site",
    "read_summary",
    "require_writable",
    "write_files",
]
