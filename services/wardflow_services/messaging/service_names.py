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
GATEWAY = "gateway"  # runs only beside a fleet manager, so it is not one of SERVICES
GATEWAY_INPUTS = (Topic.DISPATCHES, Topic.STATUS)  # which it reads with no group, in this order
BOARD_PORT = 8640


def default_port(service: str, board_port: int = BOARD_PORT) -> int:
    in_order = (*SERVICES, GATEWAY)
    return board_port + (in_order.index(service) if service in in_order else 0)
