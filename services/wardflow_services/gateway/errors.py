"""Why a fleet manager did not do what it was asked. Each message is written for the operator."""

from wardflow_services.messaging.errors import Unreachable


class FleetManagerAway(Unreachable):
    """It does not answer, or will not talk to us."""


class OrderRefused(Exception):
    """It answers, and will not take this order."""
