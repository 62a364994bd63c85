"""The services by name, and the topics that each one's consumer group reads."""

from wardflow_schemas.topics import Topic

INPUTS = {
    "ingest": (Topic.REQUESTS, Topic.ROUTES, Topic.CART_PLANS),
    "fixer": (Topic.SITE_LOG,),
    "route-optimizer": (Topic.SNAPSHOTS,),
    "cart-optimizer": (Topic.ROUTES,),
}
BOARD_INPUTS = (Topic.VIEWS, Topic.STATUS)  # which it reads with no group
SERVICES = ("board", *INPUTS)
BOARD_PORT = 8640


def default_port(service: str, board_port: int = BOARD_PORT) -> int:
    return board_port + (SERVICES.index(service) if service in SERVICES else 0)
