"""An openTCS kernel as the gateway's fleet manager."""

import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from typing import Literal

import structlog

from wardflow_schemas.site import Site
from wardflow_services.gateway.fleet_manager import OrderState, Stop, Survey, VehicleState
from wardflow_services.gateway.naming import ORDER_PREFIX
from wardflow_services.gateway.opentcs.plant_index import PlantIndex
from wardflow_services.gateway.opentcs.web_api import KernelAddress, KernelOrder, KernelVehicle, WebApi, web_api

WAKE_SECONDS = 0.5

_STAGES: dict[str, Literal["waiting", "under way", "done", "failed"]] = {
    "BEING_PROCESSED": "under way",
    "WITHDRAWN": "under way",  # until the vehicle has done what it was last sent
    "FINISHED": "done",
    "FAILED": "failed",
    "UNROUTABLE": "failed",
}
_UNFIT_STATES = {"UNKNOWN": "does not answer openTCS", "UNAVAILABLE": "is unavailable", "ERROR": "reports an error"}
# By the beginning of an order's name. The web API does not show these settings.
_MEDDLING = {"Park-": "defaultdispatcher.parkIdleVehicles", "Recharge-": "defaultdispatcher.rechargeIdleVehicles"}

log = structlog.get_logger()


@asynccontextmanager
async def kernel_fleet(address: KernelAddress, site: Site) -> AsyncIterator["KernelFleet"]:
    async with web_api(address) as api:
        yield KernelFleet(api, site)


class KernelFleet:
    def __init__(self, api: WebApi, site: Site) -> None:
        assert site.opentcs is not None
        self._api, self._site, self._settings = api, site, site.opentcs
        self.may_stop_short, self.stall_seconds = site.opentcs.stop_short, site.opentcs.stall_seconds
        self._plant: PlantIndex
        self._warned_of: set[str] = set()
        self._woken_at = 0.0

    async def survey(self, *, with_orders: bool) -> Survey:
        self._plant = PlantIndex(await self._api.plant_model(), self._site, self._settings)
        open_orders: dict[str, set[str]] = {}
        for order in await self._api.orders() if with_orders else ():
            if (vehicle := order.intended_vehicle) in self._site.agv.ids and vehicle:
                self._warn_of_meddling(order.name)
                if order.name.startswith(ORDER_PREFIX) and _STAGES.get(order.state) not in ("done", "failed"):
                    open_orders.setdefault(vehicle, set()).add(order.name)
        return Survey(list(self._plant.mismatches()), open_orders)

    async def vehicles(self) -> dict[str, VehicleState]:
        missing = {agv: VehicleState(name=agv, unfit="is not in openTCS's plant model") for agv in self._site.agv.ids}
        vehicles = await self._api.vehicles()
        await self._wake_peripherals(vehicles)
        return missing | {vehicle.name: self._state(vehicle) for vehicle in vehicles}

    async def _wake_peripherals(self, vehicles: list[KernelVehicle]) -> None:
        """Left alone, a door or lift that has finished a job gets its next only at the kernel's round, every 10 s."""
        is_due = self._plant.has_peripherals and time.monotonic() - self._woken_at >= WAKE_SECONDS
        if is_due and any(vehicle.transport_order for vehicle in vehicles):
            self._woken_at = time.monotonic()
            await self._api.trigger_peripherals()

    async def order(self, name: str) -> OrderState | None:
        return None if (order := await self._api.order(name)) is None else _order_state(order)

    async def place_order(self, name: str, vehicle: str, stops: Sequence[Stop], subject: str) -> None:
        destinations = [self._plant.destination(stop) for stop in stops]
        await self._api.create_order(name, vehicle, destinations, properties={"wardflow:for": subject})
        await self._api.trigger_dispatcher()

    async def urge(self, order: str, vehicle: VehicleState) -> None:
        """The kernel's dispatcher leaves a vehicle at its charger until it is full, but the plan decides that."""
        await self._api.trigger_dispatcher()
        if vehicle.charging:
            await self._api.assign_now(order)

    async def withdraw(self, order: str) -> None:
        await self._api.withdraw(order)

    async def await_change(self, seconds: float) -> None:
        await self._api.await_event(seconds)

    def why_impossible(self, stop: Stop) -> str | None:
        return self._plant.why_impossible(stop)

    def spot(self, place: str) -> str | None:
        return self._plant.point_of(place)

    def _state(self, vehicle: KernelVehicle) -> VehicleState:
        if vehicle.transport_order and vehicle.name in self._site.agv.ids:
            self._warn_of_meddling(vehicle.transport_order)
        return VehicleState(
            name=vehicle.name,
            unfit=self._why_unfit(vehicle),
            places=self._plant.places_at(vehicle.current_position),
            battery=min(max(vehicle.energy_level, 0), 100) / 100 if vehicle.state != "UNKNOWN" else None,
            charging=vehicle.state == "CHARGING",
            order=vehicle.transport_order,
            holds=self._plant.with_blocks(piece for pieces in vehicle.allocated_resources for piece in pieces),
            claims=tuple(map(frozenset, vehicle.claimed_resources)),
            progress=(vehicle.current_position, vehicle.transport_order, vehicle.proc_state_timestamp),
        )

    def _why_unfit(self, vehicle: KernelVehicle) -> str | None:
        if vehicle.state in _UNFIT_STATES:
            return _UNFIT_STATES[vehicle.state]
        if vehicle.integration_level != "TO_BE_UTILIZED":
            return f"is {vehicle.integration_level} in openTCS, and takes work only when it is TO_BE_UTILIZED"
        if vehicle.paused:
            return "is paused"
        if vehicle.current_position is None:
            return "has no known position"
        if vehicle.transport_order and not vehicle.transport_order.startswith(ORDER_PREFIX):
            return f"is busy with the order {vehicle.transport_order!r}, which is not Wardflow's"
        return self._plant.why_no_work()

    def _warn_of_meddling(self, order: str) -> None:
        for prefix, setting in _MEDDLING.items():
            if order.startswith(prefix) and prefix not in self._warned_of:
                self._warned_of.add(prefix)
                reason = f"the plan does not know of these trips; set {setting} = false"
                log.warning("openTCS parks or charges vehicles by itself", order=order, reason=reason)


def _order_state(order: KernelOrder) -> OrderState:
    stage = _STAGES.get(order.state, "waiting")
    cause = "openTCS finds no route" if order.state == "UNROUTABLE" else "it failed or was withdrawn in openTCS"
    return OrderState(
        name=order.name,
        stage=stage,
        begun=order.processing_vehicle is not None or any(stop.state != "PRISTINE" for stop in order.destinations),
        stops_done=sum(stop.state == "FINISHED" for stop in order.destinations),
        ended=datetime.fromisoformat(order.finished_time) if stage == "done" and order.finished_time else None,
        failure=f"the order {order.name!r} is over, as {cause}",
    )
