"""A stand-in for an openTCS kernel with virtual vehicles. It does only what 7.5.0 does in the gateway's tests."""

import asyncio
import datetime as dt
import heapq
import threading
from contextlib import suppress

import msgspec
from aiohttp import web

from tests.support.opentcs.kernel import Kernel
from wardflow.files.plant.model_file import read_model_file
from wardflow_services.settings import LOOPBACK

TICK = 0.02
NEVER = "+1000000000-12-31T23:59:59.999999999Z"


def _now():
    return dt.datetime.now(dt.UTC).isoformat().replace("+00:00", "Z")


class VirtualVehicle:
    def __init__(self, floor, name):
        self.floor, self.frozen, self.loaded = floor, False, False
        self.operating_seconds = int(floor.plant.property(name, "loopback:operatingTime")) / 1000
        position = floor.plant.property(name, "loopback:initialPosition")
        self.shown = {"name": name, "state": "IDLE", "integrationLevel": "TO_BE_RESPECTED", "energyLevel": 100}
        self.shown |= {"transportOrder": None, "procStateTimestamp": _now(), "paused": False}
        self.stand_at(position)

    def show(self, **fields):
        self.shown |= fields
        self.floor.event.set()

    def stand_at(self, point, claims=()):
        self.show(currentPosition=point, allocatedResources=[[point]], claimedResources=list(claims))

    def may_take(self, order, *, by_dispatcher):
        first = order["destinations"][0]["operation"]
        states = ("IDLE",) if by_dispatcher else ("IDLE", "CHARGING")
        is_free = self.shown["transportOrder"] is None and self.shown["integrationLevel"] == "TO_BE_UTILIZED"
        return is_free and self.shown["state"] in states and first != ("pick" if self.loaded else "drop")

    async def carry_out(self, order, routes):
        for stop, route in zip(order["destinations"], routes, strict=True):
            stop["state"] = "TRAVELLING"
            for done, path in enumerate(route):
                if order["state"] == "WITHDRAWN":
                    break
                await self._drive(path, [[each.name, each.dest_point_name] for each in route[done:]])
            if order["state"] == "WITHDRAWN":
                stop["state"] = "FAILED"
                break
            if stop["operation"] not in ("MOVE", "NOP"):
                await self._spend(self.operating_seconds)
                self.loaded = stop["operation"] == "pick"
            stop["state"] = "FINISHED"
            self.show()
        order |= {"state": "FAILED"} if order["state"] == "WITHDRAWN" else {"state": "FINISHED", "finishedTime": _now()}
        state = "CHARGING" if stop == stop | {"operation": "startCharging", "state": "FINISHED"} else "IDLE"
        self.show(transportOrder=None, procStateTimestamp=_now(), state=state, claimedResources=[])
        self.floor.dispatch()

    async def _drive(self, path, claims):
        self.show(claimedResources=claims)
        while any(
            path.dest_point_name in other.shown["allocatedResources"][-1] for other in self.floor.vehicles.values()
        ):
            await asyncio.sleep(TICK)
        self.show(allocatedResources=[*self.shown["allocatedResources"], claims[0]], claimedResources=claims[1:])
        await self._spend(path.length / path.max_velocity)
        self.stand_at(path.dest_point_name, claims[1:])

    async def _spend(self, seconds):
        while self.frozen:
            await asyncio.sleep(TICK)
        await asyncio.sleep(seconds / self.floor.time_factor)


class Floor:
    """All that a kernel forgets when it restarts."""

    def __init__(self, plant, model, time_factor):
        self.plant, self.model, self.time_factor = plant, model, time_factor
        self.event, self.orders, self.jobs = asyncio.Event(), {}, set()
        self.points = {point.name: point.name for point in model.points}
        self.points |= {location.name: link.point_name for location in model.locations for link in location.links}
        self.vehicles = {name: VirtualVehicle(self, name) for name in plant.vehicles}

    def route(self, origin, destination):
        queue, seen = [(0, origin, [])], set()
        while queue:
            seconds, point, way = heapq.heappop(queue)
            if point == destination:
                return [self.model.paths[number] for number in way]
            seen.add(point)
            for number, path in enumerate(self.model.paths):
                if path.src_point_name == point and path.dest_point_name not in seen:
                    onward = seconds + path.length / path.max_velocity
                    heapq.heappush(queue, (onward, path.dest_point_name, [*way, number]))
        raise AssertionError("the stand-in knows no unroutable orders")

    def dispatch(self):
        for order in self.orders.values():
            if order["state"] in ("RAW", "DISPATCHABLE"):
                order["state"] = "DISPATCHABLE"
                self.assign(order, by_dispatcher=True)

    def assign(self, order, *, by_dispatcher):
        vehicle = self.vehicles[order["intendedVehicle"]]
        if order["state"] != "DISPATCHABLE" or not vehicle.may_take(order, by_dispatcher=by_dispatcher):
            return False
        order |= {"state": "BEING_PROCESSED", "processingVehicle": order["intendedVehicle"]}
        vehicle.show(transportOrder=order["name"], procStateTimestamp=_now(), state="EXECUTING")
        points = [vehicle.shown["currentPosition"], *(self.points[s["locationName"]] for s in order["destinations"])]
        self.jobs.add(asyncio.create_task(vehicle.carry_out(order, list(map(self.route, points, points[1:])))))
        return True

    async def answer(self, request):
        body = await request.json() if request.can_read_body else None
        match [request.method, *request.rel_url.parts[2:]]:
            case ["GET", "plantModel"]:
                return 200, self.model
            case ["GET", "events"]:
                self.event.clear()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.event.wait(), int(request.query["timeout"]) / 1000)
                return 200, {"statusMessages": []}
            case ["GET", "vehicles"]:
                return 200, [vehicle.shown for vehicle in self.vehicles.values()]
            case ["GET", "vehicles", name]:
                return 200, self.vehicles[name].shown
            case ["PUT", "vehicles", name, "integrationLevel"]:
                self.vehicles[name].show(integrationLevel=request.query["newValue"])
                self.dispatch()
            case ["POST", "vehicles", name, "commAdapter", "message"]:
                self._tell(self.vehicles[name], body["type"].rpartition(":")[2], body["parameters"][0]["value"])
            case ["GET", "transportOrders"]:
                return 200, list(self.orders.values())
            case ["POST", "transportOrders", "dispatcher", "trigger"]:
                self.dispatch()
            case ["POST", "transportOrders", name]:
                return self._create(name, body)
            case [_, "transportOrders", name, *_] if name not in self.orders:
                return 404, [f"Unknown transport order: {name}"]
            case ["GET", "transportOrders", name]:
                return 200, self.orders[name]
            case ["POST", "transportOrders", name, "immediateAssignment"]:
                return (200, None) if self.assign(self.orders[name], by_dispatcher=False) else (400, ["cannot assign"])
            case ["POST", "transportOrders", name, "withdrawal"]:
                if (order := self.orders[name])["state"] not in ("FINISHED", "FAILED"):
                    order["state"] = "WITHDRAWN" if order["processingVehicle"] else "FAILED"
            case _:
                return 404, ["no such endpoint"]
        return 200, None

    def _create(self, name, body):
        if name in self.orders:
            return 409, [f"Object name {name} already exists."]
        if unknown := [stop for stop in body["destinations"] if stop["locationName"] not in self.points]:
            return 404, [unknown[0]["locationName"]]
        stops = [stop | {"state": "PRISTINE"} for stop in body["destinations"]]
        order = {"name": name, "state": "RAW", "destinations": stops, "processingVehicle": None, "finishedTime": NEVER}
        self.orders[name] = body | order | {"creationTime": _now()}
        return 200, self.orders[name]

    def _tell(self, vehicle, what, value):
        match what:
            case "setSingleStepModeEnabled":
                vehicle.frozen = value == "True"
            case "setLoaded":
                vehicle.loaded = value == "True"
            case "setState":
                vehicle.show(state=value)
            case "setEnergyLevel":
                vehicle.show(energyLevel=int(value))
            case "setPosition":
                vehicle.stand_at(value)
        self.dispatch()


class StandIn(Kernel):
    def __init__(self, plant, time_factor, key, model_file):
        super().__init__(plant, time_factor, key)
        self.model, self.tls = read_model_file(model_file), None

    def start(self):
        listening = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(listening)), daemon=True)
        self._thread.start()
        assert listening.wait(60)

    def kill(self):
        if self._thread.is_alive():
            self._stop()
            self._thread.join()

    async def _serve(self, listening):
        floor, stopped, loop = (
            Floor(self.plant, self.model, self.time_factor),
            asyncio.Event(),
            asyncio.get_running_loop(),
        )
        self._stop = lambda: loop.call_soon_threadsafe(stopped.set)

        async def handle(request):
            if request.headers.get("X-Api-Access-Key", "") != self.key:
                return web.Response(status=403, text="Not authenticated.")
            status, content = await floor.answer(request)
            return web.Response(status=status, body=b"" if content is None else msgspec.json.encode(content))

        runner = web.ServerRunner(web.Server(handle, access_log=None), shutdown_timeout=0.01)
        await runner.setup()
        await web.TCPSite(runner, LOOPBACK, self.port, ssl_context=self.tls).start()
        listening.set()
        await stopped.wait()
        await runner.cleanup()
