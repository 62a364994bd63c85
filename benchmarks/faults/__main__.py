"""Three brokers of Apache Kafka, 50 sites, and two processes of each service on SCRAM over TLS with the least ACLs.

python -m benchmarks.faults random --faults 200     the longest pause for each kind of fault
python -m benchmarks.faults frozen                  each broker frozen in turn
python -m benchmarks.faults calm                    waits and memory with no fault

Exits with 1 if a request is lost or served twice.
"""

import random
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
from msgspec.structs import replace

from benchmarks.faults.blows import Blows
from benchmarks.faults.client import STAGES, PlainClient
from tests.support.apache_kafka import running_kafka
from tests.support.broker import Deployment, instant_site, wait_for
from tests.support.kafka_admin import KafkaAdmin
from wardflow import example
from wardflow.files import read_day, read_site
from wardflow_schemas.codec import encode
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.options import Options
from wardflow_services import route_optimizer
from wardflow_services.messaging.service_names import SERVICES

SITES = [f"site-{number}" for number in range(50)]
RECOVERY_SECONDS = 300
DISPATCHED = "task-dispatched"


def quick_site():
    """With no travel and AGVs to spare, each request is dispatched as soon as it is planned."""
    return instant_site(), Options(agvs=10, iterations=50), [("linen", "A", "B")]


def example_site():
    site = read_site(example.SITE)
    firsts = [(request.cart_type, request.tasks[0]) for request in read_day(example.SMALL_100, site)]
    return site, Options(), [(cart_type, task.origin, task.destination) for cart_type, task in firsts]


@contextmanager
def running(site, options, ways, *, rate, seed):
    route_optimizer.prepare()  # so that no service compiles
    with tempfile.TemporaryDirectory() as folder, running_kafka(Path(folder), brokers=3) as kafka:
        settings = kafka.settings(partitions=4, log_level="warning")
        login = KafkaAdmin(kafka).services_login(settings)
        with Deployment.on(kafka, login) as deployment, PlainClient(settings, SITES, ways, seed) as client:
            blows = Blows(kafka, deployment, random.Random(seed))
            for service in 2 * SERVICES:
                blows.add(service)
            deployment.wait_until_ready()
            for name in SITES:
                client.write(name, encode(SiteConfigured(site=name, settings=replace(site, id=name), options=options)))
            wait_for(lambda: len(client.read["site-accepted"]) == len(SITES), "the sites")
            client.start_sending(rate, window_seconds=3_600)
            yield kafka, deployment, client, blows


def suffer(rounds, kafka, deployment, client, enough=float("inf")):
    """A round lasts until all is whole again, and all that was sent until then is dispatched."""
    played = []
    wait_for(lambda: len(client.read[DISPATCHED]) >= 5, "the first dispatches")
    for kind, strike in rounds:
        began, faults = time.monotonic(), strike()
        wait_for(kafka.is_whole, "the brokers", RECOVERY_SECONDS)
        deployment.wait_until_ready()
        try:
            wait_for(partial(client.has_read, DISPATCHED, time.monotonic()), "the dispatches", RECOVERY_SECONDS)
        except AssertionError:
            print(f"Dispatching did not recover after: {kind}.")
            break
        played.append((kind, faults, began, time.monotonic()))
        total = sum(faults for _, faults, *_ in played)
        longest = max(wait for at, wait in client.waits(DISPATCHED) if at > began)
        print(f"{total}: {kind}; {played[-1][3] - began:.0f} s, longest wait {longest:.1f} s", file=sys.stderr)
        if total >= enough:
            break
    return played


def print_pauses(played, client):
    waits = client.waits(DISPATCHED)
    gaps = [(later, later - earlier) for (earlier, _), (later, _) in pairwise(waits)]
    by_kind = defaultdict(list)
    for kind, faults, began, ended in played:
        longest = [max(seconds for at, seconds in each if began < at <= ended) for each in (gaps, waits)]
        by_kind[kind].append((faults, *longest))
    print("| fault | times | longest pause between dispatches, s | longest from a request to its dispatch, s |")
    print("|---|--:|--:|--:|")
    for kind, rows in sorted(by_kind.items()):
        faults, pauses, delays = zip(*rows, strict=True)
        print(f"| {kind} | {sum(faults)} | {max(pauses):.1f} | {max(delays):.1f} |")


def judge(client, stages=STAGES):
    client.stop_sending()
    deadline = time.monotonic() + 60
    while (wrongs := client.wrongs(stages))["lost"] and time.monotonic() < deadline:
        time.sleep(0.5)
    counts = {"sent": len(client.sent), "acknowledged": len(client.acknowledged), **wrongs}
    print(f"\nRequests {', '.join(f'{name}: {number:,}' for name, number in counts.items())}.")
    print(f"Messages that came again with the same id: {client.repeats:,}.")
    raise SystemExit(any(wrongs.values()))


@click.group(help=__doc__)
def main():
    pass


@main.command("random")
@click.option("--faults", default=200, show_default=True, help="At least.")
@click.option("--seed", default=0, show_default=True, help="Of the faults' order, victims and lengths.")
@click.option("--rate", default=2.0, show_default=True, help="Requests a second.")
def random_faults(faults, seed, rate):
    with running(*quick_site(), rate=rate, seed=seed) as (kafka, deployment, client, blows):
        print_pauses(suffer(blows.rounds(), kafka, deployment, client, faults), client)
        judge(client)


@main.command()
@click.option("--seconds", default=45, show_default=True, help="That each broker is frozen.")
def frozen(seconds):
    with running(*quick_site(), rate=1, seed=0) as (kafka, deployment, client, blows):
        rounds = [
            (f"broker {number} is frozen for {seconds} s", partial(blows.freeze_broker, broker, seconds))
            for number, broker in kafka.brokers.items()
        ]
        print_pauses(suffer(rounds, kafka, deployment, client), client)
        judge(client)


@main.command()
@click.option("--seconds", default=300, show_default=True)
def calm(seconds):
    """Every site is the example hospital, planned with the default settings."""
    with running(*example_site(), rate=1, seed=0) as (_, deployment, client, _):
        megabytes = defaultdict(list)
        for _ in range(4):
            time.sleep(seconds / 4)
            for service in SERVICES:
                names = [name for name, process in deployment.services.items() if process.service == service]
                largest = max(deployment.metric(name, "process_resident_memory_bytes") for name in names)
                megabytes[service].append(largest / 2**20)
        print("| from a request to | median, s | p95, s | longest, s |\n|---|--:|--:|--:|")
        for name, kind in {"its answer": "request-accepted", "its plan": "request-planned"}.items():
            figures = np.percentile([wait for _, wait in client.waits(kind)], [50, 95, 100])
            print(f"| {name} | {' | '.join(f'{figure:.3f}' for figure in figures)} |")
        moments = " | ".join(f"after {seconds * quarter / 4:.0f} s" for quarter in range(1, 5))
        print(f"\n| the larger process, MB | {moments} |\n|---|--:|--:|--:|--:|")
        for service, sizes in megabytes.items():
            print(f"| {service} | {' | '.join(f'{size:.0f}' for size in sizes)} |")
        judge(client, ("request-accepted", "request-planned"))


if __name__ == "__main__":
    main()
