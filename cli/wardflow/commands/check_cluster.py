import asyncio

import click

from wardflow.commands._broker_options import CONNECTION, CREATION, settings_options
from wardflow.terminal import counted, say
from wardflow_services.kafka import admin_script
from wardflow_services.kafka.cluster_check import check_cluster
from wardflow_services.kafka.connect import connected
from wardflow_services.observability.logs import silence_client_logs
from wardflow_services.settings import ServiceSettings


@click.command("check-cluster")
@click.option("--print-topics", is_flag=True, help="Print the commands that create the topics, and check nothing.")
@click.option("--print-acls", "user", metavar="USER", help="The same for the least ACLs of the services' user.")
@settings_options(*CONNECTION, *CREATION, "session_seconds")
def command(print_topics: bool, user: str | None, settings: ServiceSettings) -> None:
    """Check a Kafka cluster with the services' own login and settings, and say what is missing and why it matters.

    It changes nothing. Exits with 1 if anything is missing.
    """
    if print_topics or user:
        topics = admin_script.topic_commands(settings, settings.replicas or 3) if print_topics else ()
        acls = admin_script.acl_commands(settings, user) if user else ()
        click.echo("\n\n".join([admin_script.HEAD, *topics, *acls]))
    elif asyncio.run(_check(settings)):
        raise SystemExit(1)


async def _check(settings: ServiceSettings) -> int:
    silence_client_logs()
    async with connected(settings, needs=(), create=False) as cluster:
        found = await check_cluster(cluster)
    login = f", as {settings.sasl_username}" if settings.uses_sasl else ""
    say(f"Checked {counted(cluster.size, 'broker')} at {settings.broker}{login}.")
    to_create = {f"topic {settings.prefixed(topic)}" for topic in cluster.missing}
    for subject, shortfalls in found.items():
        fine = "ok: the first service to start will create it" if subject in to_create else "ok"
        say(subject if shortfalls else f"{subject:<{max(map(len, found))}}  {fine}")
        for shortfall in shortfalls:
            say(f"  {shortfall}")
    if cluster.size < 3:
        say("With fewer than three brokers, dispatching stops, or records can be lost, when one fails.")
    if count := sum(map(len, found.values())):
        say(f"{counted(count, 'fault')}. --print-topics and --print-acls USER give the commands for the admin.")
    else:
        say("The cluster has all that the services need.")
    return count
