"""The mapping file, which says how another system's export reads as a day, or as timed trips."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta

from wardflow.files.tables.columns import TableFormat
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.toml import TomlFile
from wardflow.files.values.names import name_key
from wardflow.files.values.times import DateOrder, RepeatedHour
from wardflow_schemas.limits import Name

DAY_COLUMNS = TableFormat(
    required=("request", "task", "cart_type", "from", "to", "earliest"),
    optional=("latest", "release", "priority"),
    incidental=("deliver_by", "quantity", "date"),
    choices=(("latest", "deliver_by"),),
)

_TYPES = {
    "window_minutes": Annotated[float, Meta(ge=0, le=7 * 1440)],
    "date_order": DateOrder,
    "repeated_hour": RepeatedHour,
    "unreadable_rows": Literal["stop", "skip"],
    "skip_requests": list[Name | int],
    "ignore_columns": list[Name],
    "encoding": Name,
    "sheet": Name,
    "columns": dict,
    "defaults": dict,
    "names": dict[Name, Name],
}


@dataclasses.dataclass(frozen=True)
class ExportMapping:
    is_given: bool = False
    table_format: TableFormat = DAY_COLUMNS
    window: int | None = None  # seconds from `earliest` to a `latest` that is not given
    date_order: DateOrder | None = None
    names: dict[str, str] = dataclasses.field(default_factory=dict)  # the export's words, by key, and ours
    repeated_hour: RepeatedHour | None = None
    skipped: frozenset[str] = frozenset()  # ids, by key
    skips_unreadable: bool = False


def read_mapping(path: Path, ours: TableFormat = DAY_COLUMNS) -> ExportMapping:
    findings = Findings()
    toml = TomlFile(path, findings)
    values: dict[str, Any] = toml.section((), toml.values, _TYPES)
    titles = toml.section(("columns",), values.get("columns", {}), dict.fromkeys(ours.columns, Name))
    defaults = toml.section(("defaults",), values.get("defaults", {}), dict.fromkeys(ours.columns, str | int))
    defaults = {column: str(value) for column, value in defaults.items()}
    if "encoding" in values:
        try:
            b"x".decode(values["encoding"], errors="ignore")
        except (LookupError, ValueError):
            toml.fault(("encoding",), f"{values['encoding']!r} is not an encoding such as cp1252 or gb18030")
    findings.raise_faults()

    window = round(values["window_minutes"] * 60) if "window_minutes" in values else None
    if "task" in ours.columns and "task" not in titles:
        defaults.setdefault("task", "1")
    columns = ours.columns
    required = tuple(name for name in columns if name in titles or name in {*ours.required} - {*defaults})
    has_limit = window is not None or any(name in (*titles, *defaults) for choice in ours.choices for name in choice)
    optional = tuple(name for name in ours.optional if name not in required and not (has_limit and name == "latest"))
    table_format = TableFormat(
        required=required,
        optional=optional,
        incidental=tuple(name for name in columns if name not in (*required, *optional)),
        choices=() if has_limit else ours.choices,
        titles=titles,
        defaults=defaults,
        ignored=values.get("ignore_columns", ()),
        encoding=values.get("encoding"),
        sheet=values.get("sheet"),
    )
    return ExportMapping(
        is_given=True,
        table_format=table_format,
        window=window,
        date_order=values.get("date_order"),
        repeated_hour=values.get("repeated_hour"),
        names={name_key(theirs): ours for theirs, ours in values.get("names", {}).items()},
        skipped=frozenset(name_key(str(name)) for name in values.get("skip_requests", ())),
        skips_unreadable=values.get("unreadable_rows") == "skip",
    )
