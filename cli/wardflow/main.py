"""The `wardflow` command. It imports a subcommand only to run it, so that `--help` is instant."""

import io
import sys
from importlib import import_module
from typing import Any

import click

from wardflow.errors import InputError
from wardflow.input_warnings import listening
from wardflow.terminal import say
from wardflow_services.messaging.errors import NewerFormat, SettingsError, Unreachable

COMMANDS = {
    "Get started": {
        "demo": "Replay the bundled example day.",
        "init": "Write a small site and day to start from.",
        "import": "Turn an openTCS plant model into a site.",
        "validate": "List the faults of a site and a day.",
    },
    "Size a fleet": {
        "replay": "Plan a day as it happens, event by event.",
        "simulate": "Run a day in the building, with its lifts and batteries.",
        "calibrate": "Fit a building's times to a log of timed trips.",
        "plan": "Plan a day with everything known in advance.",
        "check": "Name each rule that a schedule breaks.",
        "sample": "Draw days from a catalogue.",
        "study": "Recommend a fleet from many days.",
    },
    "Run live": {
        "up": "Run a local broker, every service and the board.",
        "serve": "Run a service against a broker.",
        "send": "Send requests to a running site.",
        "tail": "Follow a site's answers and dispatches.",
        "check-cluster": "Say what a Kafka cluster lacks for the services.",
    },
}

WRONG_INPUT, UNREACHABLE, INTERRUPTED = 2, 3, 130


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for section in COMMANDS.values() for name in section]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"wardflow.commands.{cmd_name.replace('-', '_')}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl(list(section.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with listening(lambda warning: say(f"Warning: {warning}", err=True)):
                return super().invoke(ctx)
        except (InputError, NewerFormat, SettingsError, Unreachable) as error:
            say(f"Error: {error}", err=True)
            ctx.exit(UNREACHABLE if isinstance(error, Unreachable) else WRONG_INPUT)
        except KeyboardInterrupt:
            say("\nInterrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=Commands, name="wardflow", context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wardflow")
def main() -> None:
    """Fleet sizing and live dispatch for hospital AGVs and carts."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack the letters of a place name
