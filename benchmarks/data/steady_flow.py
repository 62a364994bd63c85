"""A synthetic flow of orders on demand that three AGVs can just serve: one a minute, to and fro, for two hours."""

from benchmarks.data.writing import agv_table, write_day, write_distances, write_site

PLACES = ("Depot", "Kitchen", "Ward")
FIRST_RELEASE = 8 * 3600
NOTICE_SECONDS, DUE_SECONDS = 480, 3600  # after an order's release


def write_steady_flow(folder):
    rows = []
    for number in range(120):
        release, trip = FIRST_RELEASE + 60 * number, PLACES[:0:-1] if number % 2 else PLACES[1:]
        rows.append((f"R{number}", 1, "food", *trip, release + NOTICE_SECONDS, release + DUE_SECONDS, release))
    write_day(folder / "day.csv", rows)
    write_distances(folder, PLACES, [[0 if one == other else 120 for other in PLACES] for one in PLACES])
    keys = {"id": "steady-flow", "timezone": "UTC", "depot": "Depot", "distances": "distances.csv"}
    write_site(folder / "site.toml", keys, {"agv": agv_table(70_000, 1, 60, 60, 1), "carts.food": {"cost": 0}})
