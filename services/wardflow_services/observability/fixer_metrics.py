"""Turns what the fixers do into metrics and log lines."""

import time
from collections.abc import Callable, Iterator
from typing import get_args

import structlog
from msgspec import UNSET
from prometheus_client import Counter
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from wardflow_schemas import status
from wardflow_schemas.dispatches import Dispatch
from wardflow_services.fixer import Effects, Fixer, Obstacle
from wardflow_services.observability import metrics

REQUEST_OUTCOMES = {
    status.RequestAccepted: "accepted",
    status.RequestRefused: "refused",
    status.RequestLate: "late",
    status.RequestDelivered: "delivered",
    status.RequestCancelled: "cancelled",
    status.RequestReopened: "reopened",
}
PLAN_OUTCOMES = ("adopted", "stale", "invalid", "failed", "lost")
TROUBLE = (
    status.RequestRefused,
    status.RequestLate,
    status.ReportRefused,
    status.SiteRefused,
    status.PlanningFailed,
    status.AgvOverdue,
    status.RequestReopened,
)
CHATTER = (status.RequestPlanned, status.RequestProgressed)
LOGGED_FIELDS = ("request", "task", "move", "purpose", "agv", "cart", "version", "report", "reason")

COUNTS = {
    "agvs_in_use": "AGVs at work now.",
    "agvs_in_service": "AGVs that can take work.",
    "agvs_charging": "AGVs at a charger now.",
    "agvs_below_reserve": "AGVs in service whose batteries are below the site's reserve.",
    "carts_in_use": "Carts that a request has now.",
    "open_tasks": "Tasks that a new plan may still move.",
    "locked_tasks": "Unfinished tasks that are locked.",
    "unplanned_tasks": "Accepted tasks that no plan holds yet.",
    "late_tasks": "Unfinished tasks that start after their windows.",
}

STRAY_STAMPS = Counter(
    "wardflow_stray_stamps_total", "Times in a site's log that the other clocks contradict.", registry=metrics.REGISTRY
)

log = structlog.get_logger()


class SiteGauges(Collector):
    """Read at each scrape, so a site's series end when its partition moves to another fixer."""

    def __init__(self, sites: Callable[[], dict[str, Fixer]]) -> None:
        self._sites = sites
        _start_at_zero()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = time.time()
        sites = self._sites()
        gauges = {site: fixer.gauges() for site, fixer in sites.items()}
        for name, meaning in COUNTS.items():
            yield _by_site(name, meaning, {site: getattr(read, name) for site, read in gauges.items()})
        ages = {site: now - read.planned_at for site, read in gauges.items() if read.planned_at is not None}
        yield _by_site("plan_age_seconds", "Since the current plan was adopted.", ages)
        waits = {site: now - (read.waiting_since or now) for site, read in gauges.items()}
        yield _by_site("plan_wait_seconds", "How long the oldest event has waited for a plan.", waits)
        overdue = {site: now - (read.overdue_since or now) for site, read in gauges.items()}
        yield _by_site("agv_overdue_seconds", "How long the fleet's most overdue report has been due.", overdue)
        ahead = {site: read.clock - now for site, read in gauges.items()}
        yield _by_site("clock_ahead_seconds", "How far the site's clock is ahead of this host's.", ahead)
        batteries = GaugeMetricFamily("wardflow_battery_ratio", "From 0, flat, to 1, full.", labels=["site", "agv"])
        for site, read in gauges.items():
            for agv, level in read.batteries.items():
                batteries.add_metric([site, agv], level)
        yield batteries
        waiting = GaugeMetricFamily("wardflow_waiting_tasks", "Tasks that cannot get on.", labels=["site", "cause"])
        for site, fixer in sites.items():
            counts = fixer.waiting_tasks(now)
            for cause in get_args(Obstacle):
                waiting.add_metric([site, cause], counts[cause])
        yield waiting


def _by_site(name: str, meaning: str, values: dict[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"wardflow_{name}", meaning, labels=["site"])
    for site, value in values.items():
        family.add_metric([site], max(0, value))
    return family


def _start_at_zero() -> None:
    """`increase()` cannot see the first count of a series that begins with it."""
    for mode in ("live", "replay"):
        metrics.REOPTIMIZATION_SECONDS.labels(mode)
        metrics.PLAN_CHANGES.labels(mode)
        for outcome in REQUEST_OUTCOMES.values():
            metrics.REQUESTS.labels(mode, outcome)
        for outcome in PLAN_OUTCOMES:
            metrics.PLANS.labels(mode, outcome)
        for kind in get_args(Dispatch):
            metrics.DISPATCHES.labels(mode, kind.__struct_config__.tag)


def observe(site: str, is_replay: bool, effects: Effects) -> None:
    mode = "replay" if is_replay else "live"
    for notice in effects.notices:
        if outcome := REQUEST_OUTCOMES.get(type(notice)):
            metrics.REQUESTS.labels(mode, outcome).inc()
        elif isinstance(notice, Dispatch):
            metrics.DISPATCHES.labels(mode, notice.type).inc()
        say = log.debug if is_replay or isinstance(notice, CHATTER) else log.info
        if isinstance(notice, TROUBLE) and not is_replay:
            say = log.warning
        fields = {name: getattr(notice, name, None) for name in LOGGED_FIELDS}
        say(notice.type, site=site, **{name: value for name, value in fields.items() if value not in (None, UNSET)})
    for seconds in effects.stray_stamps:
        STRAY_STAMPS.inc()
        log.warning("a stamp is not believed", site=site, seconds_ahead=round(seconds))
    for plan in effects.adopted:
        metrics.PLANS.labels(mode, "adopted").inc()
        metrics.PLAN_CHANGES.labels(mode).inc(plan.agv_changes)
        for seconds in plan.waits:
            metrics.REOPTIMIZATION_SECONDS.labels(mode).observe(seconds)
        for model, gap in (("routes", plan.route_gap), ("carts", plan.cart_gap)):
            if gap is not None:
                metrics.MIP_GAP.labels(mode, model).set(gap)
        log.debug("plan adopted", site=site, events=len(plan.waits), seconds=max(plan.waits, default=0))
    for rejected in effects.rejected:
        metrics.PLANS.labels(mode, rejected.cause).inc()
        say = log.info if rejected.cause == "stale" else log.warning
        say("plan not adopted", site=site, cause=rejected.cause, reason=rejected.reason)
