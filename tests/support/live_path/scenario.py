"""What a seed stands for: its sites, their requests, and how often the services fail."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from unittest.mock import patch

from msgspec.structs import replace
from prometheus_client import CollectorRegistry

from tests.support.live_path.hospital import Hospital
from tests.support.live_path.judge import Violation, judge, messages_of, require, unfinished
from tests.support.live_path.processes import Service
from tests.support.live_path.world import World
from tests.support.wards import random_site, with_parking
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.cart_optimizer import handler as cart_optimizer
from wardflow_services.hosting import commit_order, fixer_host, host, partition_state
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.observability import fixer_metrics, metrics
from wardflow_services.route_optimizer import handler as route_optimizer

REQUESTS = 7
STORM_SECONDS = 1_500
CALM_SECONDS = 1_000  # at a time, until all is done
MOST_CALMS = 60


@dataclass
class SimulatedRun:
    messages: list[dict]
    faults: Counter


class Running:
    """Stands in for `time` and for the log, in whichever process is running."""

    clock = None

    def __getattr__(self, name):
        return getattr(self.clock, name)

    def error(self, event, exc_info=None, **fields):
        raise Violation(f"no service logs an error: {event} {fields} {exc_info!r}") from exc_info

    def info(self, *_, **__):
        pass

    debug = warning = info


@contextmanager
def _simulated_hosts():
    running = Running()
    with ExitStack() as stack:
        for module in (fixer_host, partition_state, route_optimizer, cart_optimizer):
            stack.enter_context(patch.object(module, "time", running))
        for module in (fixer_host, host, commit_order, fixer_metrics):
            stack.enter_context(patch.object(module, "log", running))
        stack.enter_context(patch.object(metrics, "REGISTRY", CollectorRegistry()))
        stack.enter_context(patch.object(cart_optimizer, "LIVE_SECONDS", None))
        yield running


def _hospital(world, name):
    draw = world.draw
    site = random_site(draw, cart_counts=draw.random() < 0.3)
    site = replace(site, id=name, completion=draw.choice(["clock", "fleet"]))
    if draw.random() < 0.3:
        spaces = {place: draw.randint(1, 2) for place in draw.sample(site.places, draw.randint(1, 2))}
        site = with_parking(site, spaces, linger=draw.choice([None, 0, 20, 200]))
    lock, agvs = draw.choice(["task", "task", "request"]), draw.choice([None, 1, 2, 3])
    return Hospital(world, site, Options(iterations=3, lock=lock, agvs=agvs, one_agv=draw.random() < 0.1))


def simulate(seed):
    world = World(seed)
    draw = world.draw
    with _simulated_hosts() as running:
        crashes = draw.choice([0.002, 0.01, 0.03])
        for name in INPUTS:
            Service(world, name, running, crashes)
        hospitals = [_hospital(world, name) for name in draw.sample(["north", "south", "east"], draw.choice([1, 1, 2]))]
        for number in range(REQUESTS):
            world.after(draw.uniform(0, STORM_SECONDS / 2), draw.choice(hospitals).order, f"R{number}")
        world.run_for(STORM_SECONDS)
        world.stormy = False
        for _ in range(MOST_CALMS):
            world.run_for(CALM_SECONDS)
            if not any(unfinished(messages_of(world, each.site)) for each in hospitals):
                break
            for hospital in hospitals:
                hospital.bring_back()
        for hospital in hospitals:
            hospital.closed = True
        world.run_for(CALM_SECONDS)
    require(not world.records(Topic.DEAD_LETTERS), "no record is set aside", world.records(Topic.DEAD_LETTERS))
    return SimulatedRun([message for each in hospitals for message in judge(world, each)], world.faults)
