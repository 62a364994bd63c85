"""Managed Kafka takes no record above 8 MiB."""

from collections import Counter

from msgspec.structs import replace

from wardflow import example
from wardflow.files import read_day, read_site
from wardflow_schemas.codec import pack
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.checkpoint_store import LogCheckpoint
from wardflow_services.kafka.topic_config import MB
from wardflow_services.replay import run_day
from wardflow_services.replay.in_process_bus import InProcessBus, subscriptions


def test_ten_times_the_example_day_known_at_once_fits_in_records_of_8_mib():
    site = read_site(example.SITE)
    day = read_day(example.DAY, site)
    requests = [replace(each, id=f"{each.id}-{copy}", release=None) for each in day for copy in range(10)]
    handlers, largest = subscriptions(), Counter()
    [fixers] = handlers[Topic.SITE_LOG]

    def measure(record):
        largest[record.topic] = max(largest[record.topic], len(record.value))
        if record.topic == Topic.CART_PLANS:  # the fixer now holds every task, and the snapshot too
            saved = tuple(fixer.checkpoint() for fixer in fixers.by_key.values())
            largest[Topic.CHECKPOINTS] = len(pack(LogCheckpoint(offset=0, fixers=saved)))
        return []

    bus = InProcessBus({topic: [measure, *handlers.get(topic, ())] for topic in Topic})
    assert len(run_day(site, requests, Options(iterations=1), bus=bus).schedule) > 17_000

    assert largest.keys() >= {Topic.SNAPSHOTS, Topic.ROUTES, Topic.CHECKPOINTS, Topic.VIEWS, Topic.REPLAYS}
    assert max(largest.values()) < 8 * MB
