"""Wardflow's input files, as the generators and converters write them."""

from wardflow.files import csv_text
from wardflow_schemas.clock import clock


def write_table(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(csv_text(header, rows), encoding="utf-8")


def write_day(path, tasks):
    """A task is its request, number, cart type, origin, destination, earliest, latest and release (or None)."""
    rows = [[*task[:5], *("" if time is None else clock(time) for time in task[5:])] for task in tasks]
    write_table(path, ["request", "task", "cart_type", "from", "to", "earliest", "latest", "release"], rows)


def write_distances(folder, places, matrix):
    rows = [[place, *row] for place, row in zip(places, matrix, strict=True)]
    write_table(folder / "distances.csv", ["place", *places], rows)


def write_corridors(folder, stretches):
    write_table(folder / "corridors.csv", ["from", "to", "metres", "one_way"], stretches)


def write_site(path, keys, tables):
    """`tables` are by their dotted names. Values are numbers or plain text."""
    lines = _assignments(keys)
    for name, table in tables.items():
        lines += ["", f"[{name}]", *_assignments(table)]
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")


def _assignments(table):
    return [f'"{key}" = ' + (f'"{value}"' if isinstance(value, str) else str(value)) for key, value in table.items()]


def agv_table(cost, speed, pickup, dropoff, empty_minute):
    names = ("cost", "speed", "pickup_seconds", "dropoff_seconds", "cost_per_empty_minute")
    return dict(zip(names, (cost, speed, pickup, dropoff, empty_minute), strict=True))


def find_files(folder, names):
    """Those of these files that the folder holds, at any depth and in any case, each by its name."""
    found = [path for path in sorted(folder.rglob("*")) if path.name.lower() in names]
    if not found:
        raise FileNotFoundError(f"{folder} holds none of {', '.join(names)}")
    return found
