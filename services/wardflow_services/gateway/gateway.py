"""One look at the floor: bring each vehicle's orders in line with its job, and report what has changed."""

import structlog

from wardflow_schemas.inbound import FloorReport
from wardflow_schemas.limits import MAX_REASON_LENGTH
from wardflow_schemas.site import Site
from wardflow_services.gateway import metrics, traffic, troubles
from wardflow_services.gateway.errors import OrderRefused
from wardflow_services.gateway.escort import Escort
from wardflow_services.gateway.fleet_manager import FleetManager, VehicleState
from wardflow_services.gateway.ledger import Ledger
from wardflow_services.gateway.reporter import Reporter

SURVEY_SECONDS = 60  # a new plant model comes with no break in the connection
ASIDE_SECONDS = 2  # that the plan has to move an idle vehicle, beyond its lingering, before the gateway does

log = structlog.get_logger()


class Gateway:
    def __init__(self, site: Site, ledger: Ledger, fleet: FleetManager) -> None:
        self._site, self._ledger, self._fleet = site, ledger, fleet
        self.reporter = Reporter(site.id)
        self.mismatches: list[str] = []
        self._escorts = {agv: Escort(agv, ledger, fleet, self.reporter) for agv in site.agv.ids}
        self._surveyed_at: float | None = None
        self._still_since: dict[str, tuple[object, float]] = {}
        self._troubles: dict[str, list[troubles.Trouble]] = {}
        for outcome in ("placed", "failed"):
            metrics.ORDERS.labels(site.id, outcome)

    def lose_touch(self) -> None:
        """The fleet manager may come back with other orders and another floor, and reports may have been lost."""
        self.reporter.forget_states()
        self._surveyed_at = None

    async def look(self, now: float) -> list[FloorReport]:
        self.reporter.now = now
        if self._surveyed_at is None or now - self._surveyed_at > SURVEY_SECONDS:
            await self._survey(now)
        vehicles = await self._fleet.vehicles()
        for agv, escort in self._escorts.items():
            await escort.look(vehicles[agv], self._place_of(vehicles[agv]))
        still = {agv: self._seconds_still(vehicles[agv], now) for agv in self._escorts}
        await self._clear_the_way(vehicles, still)
        self._note_troubles(vehicles, still)
        for agv in self._escorts:
            self._report(vehicles[agv])
        return self.reporter.take()

    async def _survey(self, now: float) -> None:
        survey = await self._fleet.survey(with_orders=self._surveyed_at is None)
        for mismatch in survey.mismatches:
            if mismatch not in self.mismatches:
                log.error("the site does not match the fleet manager", reason=mismatch)
        for agv, names in survey.open_orders.items():
            self._escorts[agv].open_orders |= names
        self.mismatches, self._surveyed_at = survey.mismatches, now
        metrics.MISMATCHES.labels(self._site.id).set(len(survey.mismatches))

    def _place_of(self, vehicle: VehicleState) -> str | None:
        """A station and its point are two places of the site. The plan expects the one that it sent the vehicle to."""
        job = self._ledger.last_jobs.get(vehicle.name)
        preferred = (job.dispatch.destination, job.dispatch.origin) if job else ()
        return next(
            (place for place in (*preferred, *self._site.parking, *vehicle.places) if place in vehicle.places), None
        )

    def _seconds_still(self, vehicle: VehicleState, now: float) -> float:
        job = self._ledger.job(vehicle.name)
        seen = vehicle.progress, vehicle.unfit, job and job.tag, self._escorts[vehicle.name].awaits_start
        if (last := self._still_since.get(vehicle.name)) is None or last[0] != seen:
            last = self._still_since[vehicle.name] = seen, now
        return now - last[1]

    async def _clear_the_way(self, vehicles: traffic.Vehicles, still: dict[str, float]) -> None:
        taken = [job.dispatch.destination for agv in self._escorts if (job := self._ledger.job(agv))]
        for agv, escort in self._escorts.items():
            vehicle, place = vehicles[agv], self._place_of(vehicles[agv])
            lingers = 0 if place in self._site.parking else self._site.agv.linger_seconds or 0
            is_ours = vehicle.unfit is None and agv not in self._ledger.out_of_service
            is_idle = not (vehicle.order or escort.open_orders or self._ledger.job(agv))
            if not (place and is_ours and is_idle and still[agv] >= lingers + ASIDE_SECONDS):
                continue
            if traffic.is_in_the_way(vehicle, vehicles) and (
                aside := traffic.place_aside(self._site, place, vehicles, self._fleet, taken)
            ):
                taken.append(aside)
                try:
                    await escort.move_aside(aside)
                except OrderRefused as refusal:
                    log.warning("a vehicle cannot make way", agv=agv, reason=str(refusal))
                del self._still_since[agv]

    def _note_troubles(self, vehicles: traffic.Vehicles, still: dict[str, float]) -> None:
        stalled = [
            agv
            for agv, escort in self._escorts.items()
            if still[agv] > self._fleet.stall_seconds
            and (vehicles[agv].order or self._ledger.job(agv))
            and not (escort.awaits_start or escort.hold or vehicles[agv].unfit)
        ]
        found = troubles.troubles_of(
            holds={agv: hold for agv in self._escorts if (hold := self._hold(vehicles[agv]))},
            unfit={agv: unfit for agv in self._escorts if (unfit := vehicles[agv].unfit)},
            queues=traffic.queues(stalled, vehicles),
        )
        troubles.publish(self._site.id, self._troubles, found)
        self._troubles = found

    def _hold(self, vehicle: VehicleState) -> str | None:
        job, hold = self._ledger.job(vehicle.name), self._escorts[vehicle.name].hold
        if not hold and vehicle.unfit and job and job.dispatch.cart and self._ledger.has_started(job):
            return f"keeps the cart {job.dispatch.cart!r}, for {job.subject}, and goes on once it is back"
        return hold

    def _report(self, vehicle: VehicleState) -> None:
        agv, place, job = vehicle.name, self._place_of(vehicle), self._ledger.job(vehicle.name)
        taken_out_by = self._ledger.out_of_service.get(agv)
        if vehicle.unfit or self._escorts[agv].hold:
            if taken_out_by is None:
                self.reporter.out_of_service(agv, place)
        elif taken_out_by == "gateway":
            self.reporter.back_in_service(agv, place)
        # The fixer takes a move to have started or ended when its AGV passes one of its ends.
        passing = job is not None and job.purpose != "task" and job.purpose != "park"
        self.reporter.state(
            agv,
            place=None if passing else place,
            battery=vehicle.battery,
            charging=vehicle.charging,
            trouble="; ".join(trouble.text for trouble in self._troubles.get(agv, ()))[:MAX_REASON_LENGTH],
        )
