"""The Prometheus metrics. A label's values are a fixed set, or the ids of the configured sites."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)

SECONDS = (0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2.5, 5, 10, 30, 60, 300)

READY = Gauge("wardflow_ready", "Whether /readyz is green.", ["service"], registry=REGISTRY)
UNREADY = Gauge("wardflow_unready", "Whether it is red for this cause.", ["service", "cause"], registry=REGISTRY)
STAGE_SECONDS = Histogram(
    "wardflow_stage_seconds", "A service's time for one record.", ["stage"], buckets=SECONDS, registry=REGISTRY
)
CONSUMER_LAG = Gauge(
    "wardflow_consumer_lag_records", "Records waiting on its partitions.", ["service", "topic"], registry=REGISTRY
)
BACKLOG_SECONDS = Gauge(
    "wardflow_backlog_seconds", "How long the oldest of them has waited.", ["service"], registry=REGISTRY
)
DEAD_LETTERS = Counter("wardflow_dead_letters_total", "Records set aside.", registry=REGISTRY)
UNCONFIGURED_REFUSALS = Counter(
    "wardflow_unconfigured_refusals_total", "Messages refused at a site that has no settings.", registry=REGISTRY
)
RECORDS_LOST = Counter("wardflow_records_lost_total", "Records that expired unread or were damaged.", registry=REGISTRY)
RECORDS_POSSIBLY_LOST = Counter(
    "wardflow_records_possibly_lost_total", "Records that expired while the group had no offset.", registry=REGISTRY
)
RECORDS_TOO_LARGE = Counter("wardflow_records_too_large_total", "Records that a topic refused.", registry=REGISTRY)
TOPIC_FAULTS = Gauge("wardflow_topic_faults", "Faults that `check-cluster` finds in the topics.", registry=REGISTRY)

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
