"""The topics, by their names after the prefix. Records are keyed by site id, or by run id in a replay."""

from enum import StrEnum


class Topic(StrEnum):
    REQUESTS = "requests"
    STATUS = "status"
    DISPATCHES = "dispatches"
    DEAD_LETTERS = "dead-letters"
    FHIR_TRANSPORTS = "fhir-transports"
    SITE_LOG = "site-log"
    SNAPSHOTS = "snapshots"
    ROUTES = "routes"
    CART_PLANS = "cart-plans"
    CHECKPOINTS = "checkpoints"
    VIEWS = "views"
    REPLAYS = "replays"
