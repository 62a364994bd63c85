"""An installed kernel whose vehicles speak VDA 5050: those of npm's vda-5050-lib, through mosquitto on loopback."""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from xml.etree import ElementTree

from filelock import FileLock

from tests.support.npm import CACHE
from tests.support.opentcs.kernel import DEPLOY, running_kernel
from tests.support.waiting import wait_for
from wardflow_services.local import processes
from wardflow_services.settings import LOOPBACK

LIBRARY = "vda-5050-lib@1.4.0"
MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
LOAD_PARAMETERS = {"stationType": "floor", "loadType": "EPAL"}  # the library's vehicles take no other load
DRIVER = {
    "tcs:preferredAdapterClass": "org.opentcs.commadapter.vehicle.vda5050.CommAdapterFactoryImpl",
    "vda5050:version": "2.0",
    "vda5050:interfaceName": "uagv",
    "vda5050:manufacturer": "simulated",
    "vda5050:mapId": "map",
    "vda5050:deviationXY": 0.5,
    "vda5050:deviationTheta": 180,
}


def _node_modules():
    folder = CACHE / LIBRARY
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(CACHE / "lock"):
        if not (folder / "node_modules" / "vda-5050-lib").exists():
            subprocess.run(["npm", "install", "--silent", "--ignore-scripts", "--prefix", folder, LIBRARY], check=True)
    return folder / "node_modules"


def _speak_vda(plant):
    """Turns the plant's virtual vehicles into VDA 5050 ones, and returns where each starts."""
    points, starts = {point.get("name"): point for point in plant.root.iterfind("point")}, []
    for serial, (name, vehicle) in enumerate(plant.vehicles.items(), 1):
        point = plant.property(name, "loopback:initialPosition")
        x, y = (int(points[point].get(f"position{axis}")) / 1000 for axis in "XY")
        speed = int(vehicle.get("maxVelocity")) / 1000
        starts.append({"serial": str(serial), "point": point, "x": x, "y": y, "speed": speed})
        plant.set_properties(name, DRIVER | {"vda5050:serialNumber": serial})
    for location in plant.root.iterfind("location"):
        for action in ("pick", "drop"):
            for key, value in LOAD_PARAMETERS.items():
                name = f"vda5050:destinationAction.{action}.parameter.{key}"
                location.insert(len(location.findall("link")), ElementTree.Element("property", name=name, value=value))
    return starts


@contextmanager
def running_vda_kernel(home, plant, *, time_factor, settings=None):
    assert MOSQUITTO, "VDA 5050 needs mosquitto. On Debian: apt-get install mosquitto."
    port, starts = processes.free_port(), _speak_vda(plant)
    (home / "mosquitto.conf").write_text(f"listener {port} {LOOPBACK}\nallow_anonymous true\nset_tcp_nodelay true\n")
    settings = (settings or {}) | {"commadapter.vehicle.vda5050.mqtt.brokerPort": port}
    with ExitStack() as stack:
        log = stack.enter_context((home / "vda.log").open("wb"))
        stack.callback(processes.stop, processes.spawn([MOSQUITTO, "-c", str(home / "mosquitto.conf")], output=log))
        kernel = stack.enter_context(
            running_kernel(home, plant, time_factor=time_factor, settings=settings, wait=False)
        )
        wait_for(lambda: "opentcs-vda5050" in (home / "vda.log").read_text(), "the kernel's driver", 180)
        command = ["node", DEPLOY / "vda-vehicles.js", f"mqtt://{LOOPBACK}:{port}", time_factor, json.dumps(starts)]
        environment = os.environ | {"NODE_PATH": str(_node_modules())}
        stack.callback(processes.stop, processes.spawn(list(map(str, command)), environment=environment, output=log))
        wait_for(kernel.is_up, "the vehicles", 180)
        yield kernel
