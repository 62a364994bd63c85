"""The synthetic hospital's kernel, a gateway process, and a hospital that sends requests."""

import json
import time
from contextlib import ExitStack

from tests.support.broker import Deployment, Hospital, get
from tests.support.opentcs.kernel import Plant, running_kernel
from tests.support.opentcs.sites import write_site
from tests.support.waiting import wait_for
from wardflow_services.local import processes

TIME_FACTOR = 30
OBSTACLE, OUT_OF_THE_WAY = "AGV-4", "Dock 2"


class DrivenFloor(ExitStack):
    """Many floors share the other `services`. The kernel has one more vehicle than the site: the obstacle."""

    def __init__(self, services, folder, vehicles=2, *, handling_seconds=20, key="", opentcs=""):
        super().__init__()
        self.id, self.agvs = folder.name, [f"AGV-{number + 1}" for number in range(vehicles)]
        self.plant = Plant().without_peripherals()
        self.plant.set_property(OBSTACLE, "loopback:initialPosition", OUT_OF_THE_WAY)
        self.plant.set_property("AGV-1", "loopback:operatingTime", 1000 * handling_seconds)
        self.site_file = write_site(folder / "site", self.plant, self.id, TIME_FACTOR, opentcs=opentcs, ids=self.agvs)
        self.edit_site('"Charger 2" = 1', "")
        for spare in self.plant.vehicles.keys() - {*self.agvs, OBSTACLE}:
            self.plant.root.remove(self.plant.vehicles[spare])
        self._services, self._log = services, folder / "gateway.log"
        self._kernel = running_kernel(folder, self.plant, time_factor=TIME_FACTOR, key=key)

    def __enter__(self):
        self.kernel = self.enter_context(self._kernel)
        self.hospital = self.enter_context(Hospital(self._services.settings, self.id))
        self._gateways = self.enter_context(Deployment.on(self._services.broker, self._services.settings))
        return self

    def start(self, *, ready=True, **environment):
        """Put the vehicles to work, and start the gateway."""
        self.integrate()
        flags = "--site", self.site_file, "--opentcs", self.kernel.url, "--iterations", 50
        self.gateway = self._gateways.add("gateway", *flags, start=False)
        self.gateway.environment |= environment
        self.start_gateway(ready=ready)
        self.hospital.await_("site-accepted")
        return self

    def edit_site(self, old, new, file="site.toml"):
        text = (path := self.site_file.with_name(file)).read_text()
        assert old in text
        path.write_text(text.replace(old, new))

    def integrate(self):
        self.kernel.integrate(*self.agvs)

    def block(self, point):
        """Keeps a trip from ending, however slow the test is."""
        self.kernel.tell_virtual(OBSTACLE, "setPosition", position=point)
        wait_for(lambda: self.kernel.vehicle(OBSTACLE)["allocatedResources"] == [[point]], "the obstacle")

    def unblock(self):
        self.block(OUT_OF_THE_WAY)

    def start_gateway(self, *, ready=True):
        with self._log.open("ab") as log:
            self.gateway.process = processes.spawn(
                self.gateway.command, environment=self.gateway.environment, output=log
            )
        if ready:
            self._gateways.wait_until_ready()

    def kill_gateway(self):
        self._gateways.kill("gateway")

    def logged(self):
        return self._log.read_text()

    def readiness(self):
        status, text = get(self.gateway.port, "/readyz")
        return json.loads(text)["gateway"] if status else ""

    def board(self):
        return get(self._services.services["all"].port, f"/board/state?source={self.id}")[1]

    def metric(self, name, **labels):
        return self._gateways.metric("gateway", f"wardflow_gateway_{name}", **labels)

    def request(self, name, origin, destination, **window):
        request = self.hospital.request(name, origin, destination, cart_type="cart", **window)
        self.hospital.write(request)
        return request["tasks"][0]

    def report(self, kind, **fields):
        self.hospital.write({"type": kind, "site": self.id, **fields})

    def await_progress(self, request, stage):
        """Returns the AGV."""
        return self.hospital.await_("request-progressed", request=request, stage=stage)[-1]["agv"]

    def await_loaded(self, request):
        agv = self.await_progress(request, "started")
        answers = lambda: self.hospital.seen("report-accepted", agv=agv)  # noqa: E731
        wait_for(lambda: any(each.get("reference", "").endswith("/loaded") for each in answers()), "the pickup")
        return agv

    def await_delivered(self, *requests):
        for request in requests:
            self.hospital.await_("request-delivered", request=request)

    def await_trouble(self, agv, kind):
        wait_for(lambda: self.metric("vehicle_trouble", agv=agv, kind=kind), f"{agv} to be {kind}")

    def await_position(self, agv, *points):
        return wait_for(
            lambda: (at := self.kernel.vehicle(agv)["currentPosition"]) in points and at, f"{agv} at {points}"
        )

    def handled(self, operation):
        """Where the kernel's vehicles have done it, since the kernel started."""
        stops = (stop for order in self.kernel.orders() for stop in order["destinations"])
        return sorted(s["locationName"] for s in stops if (s["operation"], s["state"]) == (operation, "FINISHED"))

    def let_looks_pass(self, count=10):
        """For showing that something does not happen."""

        def looks():
            return self._gateways.metric("gateway", "wardflow_stage_seconds_count", stage="gateway")

        wanted = looks() + count
        wait_for(lambda: looks() >= wanted or time.sleep(0.2), "the gateway to look")
