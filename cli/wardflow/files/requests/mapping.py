"""The mapping file, which says how another system's export reads as a day."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import TableFormat
from wardflow.files.tables.toml import TomlFile
from wardflow.files.values.names import name_key
from wardflow.files.values.times import DateOrder
from wardflow_schemas.limits import Name

DAY_COLUMNS = TableFormat(
    required=("request", "task", "cart_type", "from", "to", "earliest", "latest"),
    optional=("release", "priority"),
    incidental=("date",),
)

_COLUMNS = (*DAY_COLUMNS.required, *DAY_COLUMNS.optional, *DAY_COLUMNS.incidental)
_TYPES = {
    "window_minutes": Annotated[float, Meta(ge=0, le=7 * 1440)],
    "date_order": DateOrder,
    "encoding": Name,
    "sheet": Name,
    "columns": dict,
    "defaults": dict,
    "names": dict[Name, Name],
}


@dataclasses.dataclass(frozen=True)
class ExportMapping:
    table_format: TableFormat = DAY_COLUMNS
    window: int | None = None  # seconds from `earliest` to a `latest` that is not given
    date_order: DateOrder | None = None
    names: dict[str, str] = dataclasses.field(default_factory=dict)  # the export's words, by key, and ours


def read_mapping(path: Path) -> ExportMapping:
    findings = Findings()
    toml = TomlFile(path, findings)
    values: dict[str, Any] = toml.section((), toml.values, _TYPES)
    titles = toml.section(("columns",), values.get("columns", {}), dict.fromkeys(_COLUMNS, Name))
    defaults = toml.section(("defaults",), values.get("defaults", {}), dict.fromkeys(_COLUMNS, str | int))
    defaults = {column: str(value) for column, value in defaults.items()}
    if "encoding" in values:
        try:
            b"x".decode(values["encoding"], errors="ignore")
        except (LookupError, ValueError):
            toml.fault(("encoding",), f"{values['encoding']!r} is not an encoding such as cp1252 or gb18030")
    findings.raise_faults()

    window = round(values["window_minutes"] * 60) if "window_minutes" in values else None
    if "task" not in titles:
        defaults.setdefault("task", "1")
    supplied = {*defaults, *(() if window is None else ("latest",))}
    required = tuple(name for name in _COLUMNS if name in titles or name in set(DAY_COLUMNS.required) - supplied)
    table_format = TableFormat(
        required=required,
        optional=tuple(name for name in DAY_COLUMNS.optional if name not in required),
        incidental=tuple(name for name in _COLUMNS if name not in (*required, *DAY_COLUMNS.optional)),
        titles=titles,
        defaults=defaults,
        encoding=values.get("encoding"),
        sheet=values.get("sheet"),
    )
    names = {name_key(theirs): ours for theirs, ours in values.get("names", {}).items()}
    return ExportMapping(table_format, window, values.get("date_order"), names)
