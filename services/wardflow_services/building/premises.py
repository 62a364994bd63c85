"""What all the AGVs of a building share: its clock, ways, lifts and chargers, and the record of the day."""

from collections.abc import Generator
from typing import Any

import simpy

from wardflow_schemas.site import Site
from wardflow_schemas.trace import TraceRow, Wait
from wardflow_services.building.chance import Chance
from wardflow_services.building.lifts import LiftBank
from wardflow_services.building.ways import SiteWays

Doing = Generator[simpy.Event, Any, None]  # something that takes simulated time


class Premises:
    def __init__(self, site: Site, seed: int, ways: SiteWays | None = None) -> None:
        self.site, self.env = site, simpy.Environment()
        self.ways, self.chance = ways or SiteWays(site), Chance(site.variation, seed)
        self.lifts = {name: LiftBank(self.env, name, lift) for name, lift in site.lifts.items()}
        self.chargers = {place: simpy.Resource(self.env, count) for place, count in site.chargers.items()}
        self.rows: list[TraceRow] = []
        self.waits: list[Wait] = []

    @property
    def now(self) -> float:
        return round(self.env.now, 2)

    def after(self, seconds: float) -> simpy.Timeout:
        """The clock keeps to hundredths, so that the trace holds the very times that were simulated."""
        return self.env.timeout(max(round(self.now + seconds, 2) - self.env.now, 0))
