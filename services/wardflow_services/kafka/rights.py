"""What the services' login must be allowed, and what each right is for. Kafka's Describe comes with any of them."""

from typing import Literal, NamedTuple

from wardflow_schemas.topics import Topic
from wardflow_services.messaging.service_names import BOARD_INPUTS, GATEWAY, GATEWAY_INPUTS, INPUTS

Operation = Literal["Read", "Write", "DescribeConfigs"]

UNCHECKED = "its settings cannot be checked"
WRITTEN_FOR = {
    Topic.REQUESTS: "--site cannot announce a site, and neither the board nor the gateway can send anything",
    Topic.STATUS: "no request is answered",
    Topic.DISPATCHES: "no AGV is dispatched",
    Topic.DEAD_LETTERS: "one unreadable record stops every site of its partition",
    Topic.FHIR_TRANSPORTS: "one FHIR request stops every site of its partition",
    Topic.SITE_LOG: "no request reaches the fixer",
    Topic.SNAPSHOTS: "nothing is planned",
    Topic.ROUTES: "nothing is planned",
    Topic.CART_PLANS: "the cart-optimizer stops",
    Topic.CHECKPOINTS: "the fixer and the optimizers stop",
    Topic.VIEWS: "the fixer stops",
    Topic.REPLAYS: "one `replay --broker` stops every site of its partition",
}


class Right(NamedTuple):
    operation: Operation
    topic: Topic
    otherwise: str


def topic_rights() -> list[Right]:
    readers = INPUTS | {"board": BOARD_INPUTS, GATEWAY: GATEWAY_INPUTS, "fixer": (*INPUTS["fixer"], Topic.CHECKPOINTS)}
    rights = []
    for topic in Topic:
        if names := [service for service, inputs in readers.items() if topic in inputs]:
            rights.append(Right("Read", topic, f"{' and '.join(names)} cannot work"))
        rights.append(Right("Write", topic, WRITTEN_FOR[topic]))
        rights.append(Right("DescribeConfigs", topic, UNCHECKED))
    return rights
