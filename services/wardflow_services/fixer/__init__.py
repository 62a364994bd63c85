"""The fixer: the one owner of state, which is a fold over a site's log. It reads no clock and draws no number."""

from wardflow_services.fixer.fixer import Fixer
from wardflow_services.fixer.model.effects import AdoptedPlan, Effects, RejectedPlan
from wardflow_services.fixer.view import Gauges
from wardflow_services.fixer.waiting import Obstacle

__all__ = ["AdoptedPlan", "Effects", "Fixer", "Gauges", "Obstacle", "RejectedPlan"]
