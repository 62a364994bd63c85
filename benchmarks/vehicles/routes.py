"""An imported site's travel times beside the routes that a real kernel computes, between every two locations.

WARDFLOW_TEST_OPENTCS=KERNEL python -m benchmarks.vehicles.routes MODEL
"""

import tempfile
from pathlib import Path

import click

from benchmarks.vehicles import plants
from tests.support.opentcs.kernel import INSTALLED, running_kernel
from tests.support.opentcs.sites import write_site
from wardflow.files import read_site
from wardflow_schemas.travel import TravelTimes


def _gaps(kernel, site):
    model, agv = kernel.call("GET", "plantModel"), site.agv.ids[0]
    paths, travel = {path["name"]: path for path in model["paths"]}, TravelTimes(site)
    top = next(vehicle["maxVelocity"] for vehicle in model["vehicles"] if vehicle["name"] == agv)
    points = {each["name"]: each["links"][0]["pointName"] for each in model["locations"] if each["name"] in site.places}

    def seconds(step):
        path = paths[step["path"]]
        limit = path["maxVelocity" if step["vehicleOrientation"] == "FORWARD" else "maxReverseVelocity"]
        return path["length"] / min(limit, top)

    for origin, source in points.items():
        query = {"sourcePoint": source, "destinationPoints": sorted(set(points.values()) - {source})}
        routes = kernel.call("POST", "vehicles", agv, "routeComputationQuery", body=query)["routes"]
        driven = {route["destinationPoint"]: sum(map(seconds, route["steps"])) for route in routes}
        for destination, point in points.items():
            if point != source:
                yield abs(travel.leg(origin, destination) - driven[point])


@click.command()
@click.argument("model", type=click.Path(exists=True, path_type=Path))
def main(model):
    """The kernel does not time doors and lifts, so a MODEL with a lift differs by its guessed ride."""
    if not INSTALLED:
        raise click.UsageError("Set WARDFLOW_TEST_OPENTCS to the folder of an installed openTCS 7 kernel.")
    plant = plants.with_fleet(model, 1)
    with tempfile.TemporaryDirectory() as folder, running_kernel(Path(folder), plant, time_factor=1) as kernel:
        gaps = list(_gaps(kernel, read_site(write_site(Path(folder, "site"), plant, "floor", 1))))
    click.echo(f"{len(gaps)} routes; the largest gap is {max(gaps):.3f} s.")


if __name__ == "__main__":
    main()
