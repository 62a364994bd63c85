"""An openTCS kernel of the tests' own, on loopback: the installed one if WARDFLOW_TEST_OPENTCS names its folder."""

import json
import os
import socket
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

from tests.support.waiting import wait_for
from wardflow_services.local import processes
from wardflow_services.settings import LOOPBACK

DEPLOY = Path(__file__).parents[3] / "deploy" / "opentcs"
HOSPITAL = DEPLOY / "hospital.xml"
INSTALLED = os.environ.get("WARDFLOW_TEST_OPENTCS")


class Plant:
    """A plant model's XML, to be edited before a kernel loads it."""

    def __init__(self, path=HOSPITAL):
        self.root = ElementTree.parse(path).getroot()

    @property
    def vehicles(self):
        return {vehicle.get("name"): vehicle for vehicle in self.root.iterfind("vehicle")}

    def property(self, vehicle, key):
        return self.vehicles[vehicle].find(f"property[@name='{key}']").get("value")

    def set_property(self, vehicle, key, value):
        self.vehicles[vehicle].find(f"property[@name='{key}']").set("value", str(value))

    def set_properties(self, vehicle, properties):
        """In place of all that it had."""
        element = self.vehicles[vehicle]
        for old in element.findall("property"):
            element.remove(old)
        for key, value in properties.items():
            element.insert(1, ElementTree.Element("property", name=key, value=str(value)))

    def keep_vehicles(self, count):
        for vehicle in list(self.vehicles.values())[count:]:
            self.root.remove(vehicle)
        return self

    def without_peripherals(self):
        """The kernel's virtual doors and lifts cannot be sped up."""
        for path in self.root.iterfind("path"):
            for operation in path.findall("peripheralOperation"):
                path.remove(operation)
        return self

    def write(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        ElementTree.ElementTree(self.root).write(path, encoding="UTF-8", xml_declaration=True)
        return path


class Kernel:
    """What a person can do to a kernel through its web API. A subclass starts and kills it."""

    def __init__(self, plant, time_factor, key=""):
        self.plant, self.time_factor, self.key, self.port = plant, time_factor, key, processes.free_port()
        self.url = f"http://{LOOPBACK}:{self.port}"

    def call(self, method, *path, query="", body=None):
        connection = HTTPConnection(LOOPBACK, self.port, timeout=30)
        try:
            target = "/v1/" + "/".join(quote(part, safe="") for part in path) + (query and f"?{query}")
            connection.request(method, target, body and json.dumps(body), {"X-Api-Access-Key": self.key})
            answer = connection.getresponse()
            text = answer.read()
            assert answer.status == 200, (method, target, answer.status, text)
            return json.loads(text) if text else None
        finally:
            connection.close()

    def is_up(self):
        try:
            return all(vehicle["currentPosition"] for vehicle in self.call("GET", "vehicles"))
        except (OSError, AssertionError):
            return False

    def vehicle(self, name):
        return self.call("GET", "vehicles", name)

    def orders(self, suffix=""):
        return [order for order in self.call("GET", "transportOrders") if order["name"].endswith(suffix)]

    def integrate(self, *vehicles, level="TO_BE_UTILIZED"):
        for name in vehicles or self.plant.vehicles:
            self.call("PUT", "vehicles", name, "integrationLevel", query=f"newValue={level}")

    def give_order(self, name, vehicle, *destinations, **fields):
        stops = [{"locationName": place, "operation": operation} for place, operation in destinations]
        self.call("POST", "transportOrders", name, body={"intendedVehicle": vehicle, "destinations": stops, **fields})
        self.call("POST", "transportOrders", "dispatcher", "trigger")

    def tell_virtual(self, vehicle, what, **parameters):
        """A message to a virtual vehicle's driver, such as `setEnergyLevel`."""
        values = [{"key": key, "value": str(value)} for key, value in parameters.items()]
        message = {"type": f"tcs:virtualVehicle:{what}", "parameters": values}
        self.call("POST", "vehicles", vehicle, "commAdapter", "message", body=message)

    def freeze(self, vehicle, frozen=True):
        """It stops at its next point, and nothing in the kernel says why."""
        self.tell_virtual(vehicle, "setSingleStepModeEnabled", enabled=frozen)

    def restart(self):
        self.kill()
        self.start()


class InstalledKernel(Kernel):
    """Run from the installed libraries, with its settings, model and log in `home`."""

    def __init__(self, plant, time_factor, key, home, settings):
        super().__init__(plant, time_factor, key)
        self.home, self.settings, self.process = home, settings, None

    def start(self, wait=True):
        self.plant.write(self.home / "data" / "model.xml")
        ours = {
            "servicewebapi.bindPort": self.port,
            "servicewebapi.accessKey": self.key,
            "virtualvehicle.simulationTimeFactor": self.time_factor,
        }
        lines = [f"{key} = {value}" for key, value in (ours | self.settings).items()]
        (self.home / "config").mkdir(exist_ok=True)
        shipped = (DEPLOY / "opentcs-kernel.properties").read_text()
        (self.home / "config" / "opentcs-kernel.properties").write_text("\n".join([shipped, *lines, ""]))
        command = [os.environ.get("OPENTCS_JAVAVM", "java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx512m"]
        command += [f"-Dopentcs.base={INSTALLED}", f"-Dopentcs.home={self.home}", "-cp", f"{INSTALLED}/lib/*"]
        with (self.home / "kernel.log").open("ab") as log:
            self.process = processes.spawn([*command, "org.opentcs.kernel.RunKernel"], output=log)
        if wait:
            wait_for(lambda: self.is_up() or self.process.poll() is not None, "openTCS", 180)
            assert self.process.poll() is None, (self.home / "kernel.log").read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def running_kernel(home, plant, *, time_factor, key="", settings=None, **start):
    from tests.support.opentcs.stand_in import StandIn

    with socket.socket() as silent:  # for the MQTT driver to dial, so that it tries nobody else's broker
        silent.bind((LOOPBACK, 0))
        settings = {"commadapter.vehicle.vda5050.mqtt.brokerPort": silent.getsockname()[1]} | (settings or {})
        kernel = (
            InstalledKernel(plant, time_factor, key, home, settings)
            if INSTALLED
            else StandIn(plant, time_factor, key, plant.write(home / "model.xml"))
        )
        try:
            kernel.start(**start)
            yield kernel
        finally:
            kernel.kill()
