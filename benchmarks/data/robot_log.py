"""A week of a hospital's robot orders, from the workbooks that laijunren published, as a site and seven days."""

import math
from collections import defaultdict
from itertools import permutations
from statistics import median

import numpy as np
from python_calamine import CalamineWorkbook

from benchmarks.data.writing import (
    agv_table,
    find_files,
    write_corridors,
    write_day,
    write_distances,
    write_site,
    write_table,
)
from wardflow_planner.travel.quickest_ways import quickest_ways

# Assumed, as the log does not say.
DEPOT = "4-1病区药房"  # the ward pharmacy, where most orders start
WINDOW_SECONDS = 1800
AGV_COST = 70_000
BATTERY = {"run_minutes": 360, "charge_minutes": 120, "reserve": 0.2}
# A first guess for the building, fitted on 13 to 15 March; the rides are as the log has them.
SPEED, PICKUP_SECONDS, DROPOFF_SECONDS = 0.55, 100, 300
LIFT = {"cars": 1, "ride_seconds": 62, "floor_seconds": 4}

KEYS = {"id": "robot-log", "timezone": "Asia/Shanghai", "depot": DEPOT}
FREE_CARTS = {"carts.cart": {"cost": 0}}


def convert(source, out):
    def sheet(name):
        book = CalamineWorkbook.from_path(find_files(source, [f"robot_{name}.xlsx"])[0])
        header, *rows = book.get_sheet_by_index(0).to_python()
        return [dict(zip(header, row, strict=True)) for row in rows]

    missions = sheet("mission")
    orders = _connected(_orders(sheet("order"), missions))
    places = [DEPOT, *sorted({order[end] for order in orders for end in ("from", "to")} - {DEPOT})]
    write_distances(out, places, _trip_seconds(orders, places))
    tables = {"agv": agv_table(AGV_COST, 1.0, 0, 0, 1)} | FREE_CARTS
    write_site(out / "site.toml", KEYS | {"distances": "distances.csv"}, tables)
    _write_days(out, orders)
    columns = ["request", "from", "to", "agv", "ordered", "assigned", "loaded", "delivered"]
    write_table(out / "observed.csv", columns, [[str(order[name]) for name in columns] for order in orders])
    _write_building(out, orders, missions, sheet("edge"), sheet("map"))


def _orders(rows, missions):
    """An order was loaded when its robot ended a `receive` mission at its origin."""
    receives = defaultdict(list)
    for mission in missions:
        if mission["mission_type"] == "receive" and mission["finish_act_time"]:
            receives[mission["robot_code"], mission["end_node"]].append(mission["finish_act_time"])
    return [
        {
            "request": f"R{row['order_no']}",
            "from": row["start_address_name"].replace("\t", " "),
            "to": row["end_address_name"].replace("\t", " "),
            "nodes": (row["start_node"], row["end_node"]),
            "agv": row["robot_code"],
            "ordered": row["create_time"],
            "assigned": row["start_time"],
            "loaded": min(time for time in receives[row["robot_code"], row["start_node"]] if time >= row["start_time"]),
            "delivered": row["finish_time"],
        }
        for row in sorted(rows, key=lambda row: (row["create_time"], row["order_no"]))
    ]


def _reached(ways):
    """The places to which these pairs lead from the depot."""
    onward, reached = defaultdict(set), [DEPOT]
    for start, end in ways:
        onward[start].add(end)
    for place in reached:
        reached += onward.pop(place, ())
    return set(reached)


def _connected(orders):
    """Without the operating theatres and their store, which exchange orders only with each other."""
    reached = _reached([(order["from"], order["to"])[::step] for order in orders for step in (1, -1)])
    return [order for order in orders if order["from"] in reached]


def _trip_seconds(orders, places):
    """The median loaded trip; that of the way back where only it was seen; and by way of other places if quicker."""
    trips = defaultdict(list)
    for order in orders:
        pair = places.index(order["from"]), places.index(order["to"])
        trips[pair].append((order["delivered"] - order["loaded"]).total_seconds())
    seconds = np.full((len(places), len(places)), np.inf)
    for pair, seen in trips.items():
        seconds[pair] = math.ceil(median(seen))
    seconds = np.where(np.isinf(seconds), seconds.T, seconds)
    np.fill_diagonal(seconds, 0)
    return quickest_ways(seconds).astype(int).tolist()


def _write_days(out, orders):
    days = defaultdict(list)
    for order in orders:
        at = order["ordered"]
        time = 3600 * at.hour + 60 * at.minute + at.second
        days[at.date()].append(
            (order["request"], 1, "cart", order["from"], order["to"], time, time + WINDOW_SECONDS, time)
        )
    for date, tasks in days.items():
        write_day(out / f"day-{date}.csv", tasks)


def _write_building(out, orders, missions, edges, maps):
    """The track, with each station and each lift's stop joined to its nodes by a stretch of no length."""
    metres = {(e["start_node"], e["end_node"]): e["edge_length"] for e in edges if not int(e["is_deleted"])}
    for order in orders:
        for node, station in zip(order["nodes"], (order["from"], order["to"]), strict=True):
            metres[node, station] = metres[station, node] = 0
    floors, stops = {row["map_code"]: max(int(row["flow"]), 0) for row in maps}, defaultdict(dict)
    for ride in (mission for mission in missions if mission["mission_type"] == "lift"):
        for node, step in ((ride["end_node"], 1), (ride["lift_end_node"], -1)):  # into the car, and out of it
            floor = node.partition("$")[0]
            stop = f"{ride['lift_code']}@{floor}"
            metres[(node, stop)[::step]], stops[ride["lift_code"]][stop] = 0, floors[floor]
    ways = [*metres, *(pair for each in stops.values() for pair in permutations(each, 2))]
    usable = _reached(ways) & _reached([way[::-1] for way in ways])
    stretches = [
        (start, end, length, "no" if metres.get((end, start)) == length else "yes")
        for (start, end), length in metres.items()
        if {start, end} <= usable and (start < end or metres.get((end, start)) != length)
    ]
    write_corridors(out, stretches)
    chargers = sorted({mission["end_node"] for mission in missions if mission["mission_type"] == "charge"} & usable)
    tables = {"agv": agv_table(AGV_COST, SPEED, PICKUP_SECONDS, DROPOFF_SECONDS, 1), "agv.battery": BATTERY}
    tables |= FREE_CARTS | {"chargers": dict.fromkeys(chargers, 1)}
    for lift in sorted(stops):
        tables |= {f"lifts.{lift}": LIFT, f"lifts.{lift}.stops": dict(sorted(stops[lift].items(), key=lambda s: s[1]))}
    write_site(out / "site-floor.toml", KEYS | {"corridors": "corridors.csv"}, tables)
