"""Sees one vehicle through its job, by comparing what the log says with what the fleet manager has.

A job with a cart is two orders: the empty trip, then the pickup and drop-off. Between them the gateway reports the
start and awaits its acceptance. So no pickup is early, none follows a withdrawal, and the log knows of every pickup
that may have happened.
"""

import structlog

from wardflow_schemas.dispatches import Order
from wardflow_services.gateway import metrics
from wardflow_services.gateway.errors import OrderRefused
from wardflow_services.gateway.fleet_manager import FleetManager, OrderState, Stop, VehicleState
from wardflow_services.gateway.ledger import Job, Ledger
from wardflow_services.gateway.naming import Leg, order_name, tag_of
from wardflow_services.gateway.reporter import Reporter

RETRY_SECONDS = 10  # between two failures, since the same job may come straight back
UNCHANGED_SECONDS = 1  # between two looks at the orders of a vehicle that shows no change

log = structlog.get_logger()


class Escort:
    def __init__(self, agv: str, ledger: Ledger, fleet: FleetManager, reporter: Reporter) -> None:
        self._agv, self._ledger, self._fleet, self._reporter = agv, ledger, fleet, reporter
        self.open_orders: set[str] = set()
        self.hold: str | None = None  # why a person must say where the cart is
        self.awaits_start = False  # it stands at its pickup, early
        self._seen: object = None
        self._look_again = self._may_fail_at = 0.0
        self._failed: str | None = None

    async def look(self, vehicle: VehicleState, place: str | None) -> None:
        now, job = self._reporter.now, self._ledger.job(self._agv)
        seen = vehicle.progress, vehicle.unfit, job and (job.dispatch.id, len(job.accepted))
        if seen == self._seen and now < self._look_again:
            return
        self._look_again, self.awaits_start = now + UNCHANGED_SECONDS, False
        await self._give_up_others(job)
        try:
            hold = await self._pursue(job, vehicle, place) if job else None
        except OrderRefused as refusal:
            assert job is not None
            hold = self._after_refusal(job, place, str(refusal))
        if hold and hold != self.hold:
            log.error("a cart is held", agv=self._agv, reason=hold)
        self._seen, self.hold = seen, hold

    async def move_aside(self, place: str) -> None:
        name = order_name(f"{tag_of(self._agv)}-{self._reporter.now:.0f}", "aside")
        await self._place(name, [Stop(place, "go")], "making way")

    async def _pursue(self, job: Job, vehicle: VehicleState, place: str | None) -> str | None:
        """Returns why the job is held, if it is."""
        dispatch = job.dispatch
        if dispatch.cart is not None and self._ledger.has_started(job):
            return await self._carry(job, vehicle)
        if (trip := await self._order(job, "go", vehicle)) is None:
            if vehicle.unfit is None:
                await self._set_out(job)
        elif trip.stage == "failed":
            self._fail(job, place, trip.failure)
        elif trip.stage == "done" and job.purpose == "park":
            self._reporter.ended(job, trip.ended)
        elif trip.stage == "done" and vehicle.unfit is None and (job.purpose == "charge" or self._is_time(job)):
            self._reporter.started(job)
        return None

    async def _set_out(self, job: Job) -> None:
        dispatch = job.dispatch
        trip = Stop(dispatch.origin, "charge" if job.purpose == "charge" else "go")
        stops = [trip, *(_cart_stops(job) if dispatch.cart is not None else ())]
        if (cause := next(filter(None, map(self._fleet.why_impossible, stops)), None)) is None:
            await self._place(order_name(job.tag, "go"), [trip], job.subject)
        elif isinstance(dispatch, Order):  # no other vehicle could do it either, and the ward must hear of it
            self._note_failure(job, cause)
            self._reporter.cancel(job, dispatch.request, cause)
        else:
            raise OrderRefused(cause)

    async def _carry(self, job: Job, vehicle: VehicleState) -> str | None:
        loaded = "loaded" in job.accepted
        order = await self._order(job, "carry", vehicle)
        if order is None and loaded:
            order = await self._order(job, "dropoff", vehicle)
        if order is None:
            return await self._order_carry(job, vehicle, loaded=loaded)
        if order.stage == "done":
            self._reporter.ended(job, order.ended)
        elif order.stage == "failed" and (order.begun or loaded):
            return _held(job, order.failure)
        elif order.stage == "failed":
            self._fail(job, job.dispatch.origin, order.failure)
        elif order.stops_done and not loaded:
            self._reporter.loaded(job)
        return None

    async def _order_carry(self, job: Job, vehicle: VehicleState, *, loaded: bool) -> str | None:
        """With no trace of the empty trip either, the fleet manager has forgotten, and may have had the pickup."""
        stops = _cart_stops(job)
        if loaded:
            if vehicle.unfit is None:
                await self._place(order_name(job.tag, "dropoff"), stops[1:], job.subject)
        elif (trip := await self._order(job, "go", vehicle)) is None:
            return _held(job, "the fleet manager lost its orders during the pickup")
        elif trip.stage in ("done", "failed") and vehicle.unfit is None and self._is_time(job):
            await self._place(order_name(job.tag, "carry"), stops, job.subject)
        return None

    def _is_time(self, job: Job) -> bool:
        start = job.dispatch.start.timestamp()
        self.awaits_start = self._reporter.now < start
        if self.awaits_start:
            self._look_again = min(self._look_again, start)
        return not self.awaits_start

    def _after_refusal(self, job: Job, place: str | None, cause: str) -> str | None:
        if "loaded" in job.accepted:
            return _held(job, cause)
        self._fail(job, job.dispatch.origin if self._ledger.has_started(job) else place, cause)
        return None

    def _fail(self, job: Job, place: str | None, cause: str) -> None:
        """Only while the cart is untouched."""
        if self._failed != job.tag:
            if self._reporter.now < self._may_fail_at:
                return
            self._may_fail_at = self._reporter.now + RETRY_SECONDS
            self._note_failure(job, cause)
        self._reporter.failed(job, place)

    def _note_failure(self, job: Job, cause: str) -> None:
        if self._failed != job.tag:
            self._failed = job.tag
            metrics.ORDERS.labels(job.dispatch.site, "failed").inc()
            log.error("an order failed", agv=self._agv, subject=job.subject, reason=cause)

    async def _give_up_others(self, job: Job | None) -> None:
        """An empty trip that has begun is left to end, since some vehicles take no order after one was cut short."""
        legs: tuple[Leg, ...] = ("go", "carry", "dropoff")
        for name in sorted(self.open_orders - {order_name(job.tag, leg) for leg in legs if job}):
            order = await self._fleet.order(name)
            if order is None or order.stage in ("done", "failed"):
                self.open_orders.discard(name)
                continue
            is_empty, is_aside = not name.endswith(("-carry", "-dropoff")), name.endswith("-aside")
            if (is_aside and job is None) or (is_empty and order.begun and not self._fleet.may_stop_short):
                continue
            await self._fleet.withdraw(name)
            self.open_orders.discard(name)
            log.info("order withdrawn", agv=self._agv, order=name)

    async def _order(self, job: Job, leg: Leg, vehicle: VehicleState) -> OrderState | None:
        order = await self._fleet.order(order_name(job.tag, leg))
        if order and order.stage in ("done", "failed"):
            self.open_orders.discard(order.name)
        elif order and order.stage == "waiting" and vehicle.order is None and vehicle.unfit is None:
            await self._fleet.urge(order.name, vehicle)
        return order

    async def _place(self, name: str, stops: list[Stop], subject: str) -> None:
        self.open_orders.add(name)
        await self._fleet.place_order(name, self._agv, stops, subject)
        self._look_again = 0
        metrics.ORDERS.labels(self._reporter.site, "placed").inc()
        log.info("order placed", agv=self._agv, order=name, subject=subject)


def _cart_stops(job: Job) -> list[Stop]:
    return [Stop(job.dispatch.origin, "pickup"), Stop(job.dispatch.destination, "dropoff")]


def _held(job: Job, cause: str) -> str:
    return (
        f"may have the cart {job.dispatch.cart!r} aboard, for {job.subject}: {cause}. "
        "Report the task as ended, or as failed with the cart's place"
    )
