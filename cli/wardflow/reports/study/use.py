"""How much of the fleet is in use in each hour, and how many carts stand at each place."""

import numpy as np

from wardflow.reports.common.table import ReportTable, percentage
from wardflow.reports.common.usage import busy_span, most_at_once
from wardflow.sizing.results import Study
from wardflow_schemas.clock import short_clock

HOUR, HOURS = 3600, 24


def hourly_table(study: Study) -> ReportTable:
    """By the clock on the wall, so work past midnight counts in the small hours."""
    seconds, most = np.zeros(HOURS), np.zeros(HOURS, int)
    for day in filter(lambda day: day.schedule, study.replays.values()):
        spans = list(map(busy_span, day.steps))
        starts, ends = np.array(spans).T
        edges = range(0, ends.max() + HOUR + 1, HOUR)
        for edge, at_once in zip(edges, most_at_once(spans, edges), strict=False):
            hour = day.wall.shown(edge) // HOUR % HOURS
            seconds[hour] += (ends.clip(edge, edge + HOUR) - starts.clip(edge, edge + HOUR)).sum()
            most[hour] = max(most[hour], at_once)
    busy, fleet = (seconds / HOUR / len(study.days)).tolist(), study.recommendation.fleet.agvs
    return ReportTable(
        {"hour": "Hour from", "mean_agvs": "AGVs at work, mean", "fleet_percent": "% of the fleet"}
        | {"most_agvs": "Most at once"},
        [
            (short_clock(hour * HOUR), round(busy[hour], 2), percentage(busy[hour], fleet), int(most[hour]))
            for hour in range(HOURS if fleet else 0)
        ],
    )


def standing_table(study: Study) -> ReportTable:
    rows = [
        (
            crowd.place,
            crowd.carts,
            crowd.day,
            short_clock(study.replays[crowd.day].wall.shown(crowd.time) // 60 * 60),
            crowd.in_use,
        )
        for crowd in study.crowds
    ]
    return ReportTable(
        {"place": "Place", "most_carts": "Most carts at once", "day": "First on", "time": "At"}
        | {"most_in_use": "Most in use at once"},
        rows,
    )
