"""The Prometheus metrics. A label's values are a fixed set, or the ids of the configured sites."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)

SECONDS = (0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2.5, 5, 10, 30, 60, 300)

READY = Gauge("wardflow_ready", "Whether /readyz is green.", ["service"], registry=REGISTRY)
STAGE_SECONDS = Histogram(
    "wardflow_stage_seconds", "A service's time for one record.", ["stage"], buckets=SECONDS, registry=REGISTRY
)
CONSUMER_LAG = Gauge(
    "wardflow_consumer_lag_records", "Records waiting on its partitions.", ["service", "topic"], registry=REGISTRY
)
DEAD_LETTERS = Counter("wardflow_dead_letters_total", "Records set aside.", registry=REGISTRY)
RECORDS_LOST = Counter("wardflow_records_lost_total", "Records that expired unread.", registry=REGISTRY)

# The fixer's. `mode` is live or replay.
REOPTIMIZATION_SECONDS = Histogram(
    "wardflow_reoptimization_seconds",
    "From an event's arrival to the adoption of its plan.",
    ["mode"],
    buckets=SECONDS,
    registry=REGISTRY,
)
REQUESTS = Counter("wardflow_requests_total", "Requests, by outcome.", ["mode", "outcome"], registry=REGISTRY)
DISPATCHES = Counter("wardflow_dispatches_total", "Orders to the fleet.", ["mode", "type"], registry=REGISTRY)
PLANS = Counter(
    "wardflow_plans_total", "Plans: adopted, stale, invalid, failed or lost.", ["mode", "outcome"], registry=REGISTRY
)
PLAN_CHANGES = Counter(
    "wardflow_plan_changes_total",
    "Tasks about to depart that changed AGV.",
    ["mode"],
    registry=REGISTRY,
)
MIP_GAP = Gauge("wardflow_mip_gap_ratio", "The gap that the last MIP left.", ["mode", "model"], registry=REGISTRY)
