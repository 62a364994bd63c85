import datetime as dt
import secrets
import sys
import time
from itertools import groupby
from pathlib import Path

import click

from wardflow import example
from wardflow.client.messages import Outgoing, day_from, day_on, from_json
from wardflow.client.send import require_readable, send_and_wait
from wardflow.commands._broker_options import CONNECTION, settings_options
from wardflow.commands._options import FILE, date_option, mapping_option
from wardflow.errors import Fault, InputError
from wardflow.files import read_dated_day, read_site
from wardflow.terminal import counted, say
from wardflow_schemas.day import PRIORITIES, Priority
from wardflow_schemas.inbound import RequestedTask, TransportRequested
from wardflow_schemas.status import ReportRefused, RequestAccepted, RequestRefused
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.messaging.answers import Answer
from wardflow_services.settings import ServiceSettings

MINUTES = click.IntRange(0, 7 * 24 * 60)
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


@click.command("send")
@click.argument("file", required=False, type=FILE)
@click.option("--site", type=FILE, envvar="WARDFLOW_SITE", metavar="SITE", help="By default the bundled example.")
@date_option
@mapping_option
@click.option("--paced", is_flag=True, help="Hold each request of a day until its release.")
@click.option("--from", "origin", metavar="PLACE", help="With --to and --cart-type, one request in place of FILE.")
@click.option("--to", "destination", metavar="PLACE", help="Where the cart goes.")
@click.option("--cart-type", metavar="NAME", help="One of the site's.")
@click.option("--in", "delay", type=MINUTES, default=0, metavar="MINUTES", help="Until its window opens.")
@click.option("--window", type=MINUTES, default=30, metavar="MINUTES", show_default=True, help="How long it is open.")
@click.option("--priority", type=click.Choice(PRIORITIES), default="routine", show_default=True)
@click.option("--request", metavar="ID", help="Its id; by default a new one.")
@settings_options(*CONNECTION)
def command(
    file: Path | None,
    site: Path | None,
    date: dt.date | None,
    mapping: Path | None,
    paced: bool,
    origin: str | None,
    destination: str | None,
    cart_type: str | None,
    delay: int,
    window: int,
    priority: Priority,
    request: str | None,
    settings: ServiceSettings,
) -> None:
    """Send one request, a day file or a file of JSON messages (- for standard input), and print the answers.

    A day is placed on --date, or else shifted to start now. Exits with 1 if anything is refused.
    """
    now = dt.datetime.now(dt.UTC).replace(microsecond=0)
    if file and not (origin or destination or cart_type or request):
        to_send = _read(file, site or example.SITE, date, mapping, now)
    elif origin and destination and cart_type and not (file or date or mapping or paced):
        earliest = now + dt.timedelta(minutes=delay)
        latest = earliest + dt.timedelta(minutes=window)
        message = TransportRequested(
            site=read_site(site or example.SITE).id,
            request=request or f"R-{secrets.token_hex(4)}",
            cart_type=cart_type,
            tasks=(RequestedTask(origin=origin, destination=destination, earliest=earliest, latest=latest),),
            priority=priority,
        )
        to_send = [Outgoing(message)]
    else:
        raise click.UsageError("Give either FILE, or --from, --to and --cart-type.")
    require_readable([outgoing.message for outgoing in to_send])
    answers = []
    with connect(settings, [Topic.STATUS]) as bus:
        for due, batch in groupby(to_send, lambda outgoing: max(now, outgoing.release or now) if paced else now):
            while time.time() < due.timestamp():
                bus.receive(min(1, due.timestamp() - time.time()))
            for answer in send_and_wait(bus, [outgoing.message for outgoing in batch]):
                answers.append(answer)
                if paced or len(to_send) == 1 or isinstance(answer, RequestRefused | ReportRefused):
                    say(_said(answer))
    refused = sum(isinstance(answer, RequestRefused | ReportRefused) for answer in answers)
    if len(to_send) != 1:
        say(f"Sent {counted(len(to_send), 'message')}: {len(answers) - refused:,} accepted, {refused:,} refused.")
    if refused:
        raise SystemExit(1)


def _read(file: Path, site_file: Path, date: dt.date | None, mapping: Path | None, now: dt.datetime) -> list[Outgoing]:
    if str(file) == "-":
        return from_json(sys.stdin.buffer.read(), Path("standard input"))
    if file.suffix.lower() in JSON_SUFFIXES:
        try:
            return from_json(file.read_bytes(), file)
        except OSError as error:
            raise InputError(Fault(f"cannot read it: {error.strerror}", file)) from None
    site = read_site(site_file)
    day = read_dated_day(file, site, mapping=mapping, date=date)
    return day_on(date, site, day.requests) if date else day_from(now, site, day.requests)


def _said(answer: Answer) -> str:
    subject = answer.request if isinstance(answer, RequestAccepted | RequestRefused) else answer.report
    if isinstance(answer, RequestRefused | ReportRefused):
        return f"{subject} refused: {answer.reason}"
    return f"{subject} accepted"
