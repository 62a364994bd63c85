"""A site file with other times in it. All else stays as its author wrote it, comments included."""

from pathlib import Path, PureWindowsPath
from typing import Any

import tomlkit
from msgspec.structs import asdict

from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.values.names import Names, parse_name
from wardflow_schemas.site import Site

SITE_FILE = "site.toml"


def with_times_of(site: Site, path: Path, remark: str) -> dict[str, str | bytes]:
    """By name: the file at `path` with the speed, drop-off, rides and variation of `site`, and its floor plan."""
    document: Any = tomlkit.parse(decode(path, read_bytes(path)))
    document["agv"]["speed"], document["agv"]["dropoff_seconds"] = site.agv.speed, site.agv.dropoff_seconds
    for title, section in document.get("lifts", {}).items():
        section["ride_seconds"] = site.lifts[Names(site.lifts).spelling(parse_name(title))].ride_seconds
    if site.variation:
        document.setdefault("variation", tomlkit.table()).update(asdict(site.variation))
    key = "corridors" if "corridors" in document else "distances"
    floor_plan = PureWindowsPath(document[key].strip())  # which reads both kinds of slash
    document[key] = floor_plan.name
    text = f"# {remark}\n{tomlkit.dumps(document)}"
    return {SITE_FILE: text, floor_plan.name: read_bytes(path.parent / floor_plan.as_posix())}
