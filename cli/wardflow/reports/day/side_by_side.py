"""One day in the ideal building and in the real one."""

from wardflow.reports.common.format import percent
from wardflow.reports.common.table import ReportTable
from wardflow.results.day import DayResult

BUILDING_FOLDER = "building"  # of the simulated day, within the ideal one's


def side_by_side(ideal: DayResult, real: DayResult) -> ReportTable:
    left, right = _figures(ideal), _figures(real)
    columns = {"figure": "", "ideal": "Ideal building", "real": "Real building"}
    return ReportTable(columns, [(name, left[name], right[name]) for name in right])


def _figures(result: DayResult) -> dict[str, str]:
    summary = result.summary
    latest = {(request.id, task.number): task.latest for request in result.requests for task in request.tasks}
    late = [row.start - latest[row.request, row.task] for row in result.schedule]
    wait = (summary.lift_wait_seconds or 0) / (summary.rides or 1)
    on_time = (summary.on_time or 0) if summary.simulated else sum(each <= 0 for each in late) / max(len(latest), 1)
    return {
        "AGVs": f"{summary.agvs:,}",
        "Carts": f"{summary.carts:,}",
        "Tasks on time": percent(on_time),
        "Longest delay": f"{worst / 60:.1f} min" if (worst := max(late, default=0)) > 0 else "none",
        "Mean wait for a lift": f"{wait:.0f} s" if summary.rides else "none",
        "Charges": f"{summary.charges:,}" if summary.charges else "none",
        "Lowest battery": percent(summary.lowest_battery or 0) if summary.simulated else "always full",
    }
