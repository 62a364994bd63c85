import json
import re
from contextlib import suppress

import click

from wardflow.client.format import readable
from wardflow.commands._broker_options import CONNECTION, settings_options
from wardflow.errors import InputError
from wardflow.terminal import say
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.settings import ServiceSettings


@click.command("tail")
@click.argument("names", metavar="[TOPIC]...", nargs=-1)
@click.option("--site", metavar="ID", help="Only this site's records.")
@click.option("--from-start", is_flag=True, help="Begin with the oldest record that is kept.")
@click.option("--no-follow", is_flag=True, help="Print what is kept, and exit.")
@click.option("--json", "as_json", is_flag=True, help="Print the values as they are, one to a line.")
@settings_options(*CONNECTION)
def command(
    names: tuple[str, ...],
    site: str | None,
    from_start: bool,
    no_follow: bool,
    as_json: bool,
    settings: ServiceSettings,
) -> None:
    """Print the records of each TOPIC as they come; by default of status, dispatches and dead-letters."""
    topics = [_topic(name, settings) for name in names] or [Topic.STATUS, Topic.DISPATCHES, Topic.DEAD_LETTERS]
    with suppress(KeyboardInterrupt), connect(settings, topics, from_start=from_start or no_follow) as bus:
        while not (no_follow and bus.caught_up):
            for record in sorted(bus.receive(0.25), key=lambda record: record.timestamp):
                if site is None or record.key == site.encode():
                    say(_as_written(record.value) if as_json else readable(record))


def _topic(name: str, settings: ServiceSettings) -> Topic:
    try:
        return Topic(settings.unprefixed(name))
    except ValueError:
        raise InputError(f"There is no topic {name!r}. The topics are {', '.join(Topic)}.") from None


def _as_written(value: bytes | None) -> str:
    """On one line, with what a terminal would obey spelt as JSON spells it."""
    text = "null" if value is None else value.decode(errors="backslashreplace")
    text = re.sub(r"[\t\r\n]", " ", text)
    return "".join(letter if letter.isprintable() else json.dumps(letter)[1:-1] for letter in text)
