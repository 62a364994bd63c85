"""The flags of the commands that talk to a broker, made from the fields of ServiceSettings."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, get_args

import click
import msgspec

from wardflow.commands._options import Command
from wardflow.errors import Fault, InputError
from wardflow.input_warnings import announce
from wardflow_schemas.codec import pack
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import Record, record_of
from wardflow_services.settings import SECRETS, ServiceSettings, load_settings

FROM_ENVIRONMENT = {"auto_envvar_prefix": "WARDFLOW"}
PORT = click.IntRange(1, 65_535)

PROCESS = ("bind", "log_format", "log_level", "session_seconds")
CREATION = ("partitions", "replicas", "retention_mb")
CONNECTION = tuple(name for name in ServiceSettings.__struct_fields__ if name not in (*SECRETS, *PROCESS, *CREATION))


def settings_options(*names: str) -> Callable[[Command], Command]:
    """Adds a flag for each of these settings, and hands the command all of them as `settings`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_settings(*args: Any, **flags: Any) -> Any:
            given = {name: flags.pop(name) for name in names}
            return command(*args, settings=load_settings(**given), **flags)

        decorated: Command = with_settings
        for field in reversed(msgspec.structs.fields(ServiceSettings)):
            if field.name in names:
                decorated = _flag(field)(decorated)
        return decorated

    return decorate


def _flag(field: msgspec.structs.FieldInfo) -> Callable[[Command], Command]:
    kind, meta = get_args(field.type)
    choices = get_args(kind)
    return click.option(
        f"--{field.name.replace('_', '-')}",
        type=click.Choice(choices) if choices else kind,
        help=meta.description + (f"  [default: {field.default}]" if field.default else ""),
    )


def site_announcement(
    path: Path, options: Options, history_files: Sequence[Path] = (), mapping: Path | None = None
) -> Record:
    from wardflow.files import read_site  # most services start without a site, and a restart should be quick
    from wardflow.files.history import history_of, read_history_days

    if mapping and not history_files:
        raise click.UsageError("--mapping describes the files of --history, so it needs one.")
    site = read_site(path)
    if site.agv.ids and (options.agvs or 0) > len(site.agv.ids):  # the fixer would refuse it, but only in its log
        cause = f"names {len(site.agv.ids)} of the {options.agvs} AGVs of --agvs, and live each needs its real name"
        raise InputError(Fault(cause, path, field="key agv.ids"))
    if site.closes is not None:
        announce([Fault("is ignored, as a live site takes requests at any hour", path, field="key closes")])
    message = SiteConfigured(site=site.id, settings=pack(site), options=options, modified=path.stat().st_mtime)
    if history_files:
        history = history_of(read_history_days(history_files, site, mapping), site)
        message = msgspec.structs.replace(message, past_days=pack(history))
    return record_of(Topic.REQUESTS, site.id, message)
