"""The gateway's own metrics. An `agv` label is one of the fleet manager's vehicles."""

from prometheus_client import Counter, Gauge

from wardflow_services.observability.metrics import REGISTRY

CONNECTED = Gauge("wardflow_gateway_connected", "Whether the fleet manager answers.", ["site"], registry=REGISTRY)
MISMATCHES = Gauge(
    "wardflow_gateway_mismatches", "What the site names and the fleet manager lacks.", ["site"], registry=REGISTRY
)
ORDERS = Counter("wardflow_gateway_orders_total", "Orders: placed or failed.", ["site", "outcome"], registry=REGISTRY)
TROUBLE = Gauge(
    "wardflow_gateway_vehicle_trouble",
    "1 while a vehicle is unfit, holds a cart, or is stuck at the head of a queue.",
    ["site", "agv", "kind"],
    registry=REGISTRY,
)
WAITING = Gauge(
    "wardflow_gateway_vehicle_waiting", "1 while it waits behind `head`.", ["site", "agv", "head"], registry=REGISTRY
)
