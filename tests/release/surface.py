"""The public surface of whichever Wardflow is imported, as plain data, and what counts as a break of it.

The recorder runs this against a release and the tests run it against today's code, so it imports only public names.
"""

import csv
import inspect
import json
import re
from importlib import import_module

import click
import msgspec
from click.testing import CliRunner

import wardflow
from wardflow.main import main

WRITTEN_BY_USERS = ("inbound", "site", "options")
READ_BY_USERS = ("status", "dispatches", "dead_letters")
UNIONS = {"inbound": "Inbound", "status": "Status", "dispatches": "Dispatch", "dead_letters": "DeadLetter"}
LOWER_LIMITS, UPPER_LIMITS = ("min", "ge", "gt", "min_length"), ("max", "le", "lt", "max_length")

# Run in a copy of `inputs`, in this order. Between them they write every table and end with every status but 3 and 130.
QUICK = "--iterations 30"
CALLS = (
    "init starter",
    "validate starter/site.toml starter/day.csv",
    "validate site.toml faulty.csv",
    f"replay starter/site.toml starter/day.csv --out replayed {QUICK}",
    f"plan starter/site.toml starter/day.csv --out planned {QUICK}",
    f"replay site.toml day.csv --out struck --incidents incidents.csv --agvs 1 {QUICK}",
    f"replay site.toml orders.csv --mapping mapping.toml --date 2026-03-17 --out mapped --no-bounds {QUICK}",
    "check starter/site.toml starter/day.csv replayed/schedule.csv",
    "check starter/site.toml starter/day.csv planned/schedule.csv",
    "check starter/site.toml starter/day.csv planned/schedule.csv --static",
    "check site.toml day.csv struck/schedule.csv",
    "sample starter/site.toml starter/catalogue.csv --days 1 --out sampled",
    f"study site.toml day.csv --out studied --agvs 1 --delays 0.5 --vary speed=2 --jobs 1 {QUICK}",
    "replay site.toml missing.csv --out nothing",
    "replay site.toml day.csv --out nothing --iterations 1 --budget 1",
    "--version",
)


def breaks(old, new, path=""):
    """Each way in which `new` fails someone who relies on `old`. What `new` adds is no break, unless it is required."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{path}/{key} is gone" for key in old if key not in new]
        added = (key for key in new if key not in old and isinstance(new[key], dict))
        found += [f"{path}/{key} is new and required" for key in added if new[key].get("required") is True]
        return found + [each for key in old if key in new for each in breaks(old[key], new[key], f"{path}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        return [each for at, item in enumerate(old) for each in breaks(item, new[at], f"{path}/{at}")]
    return [] if _allows(path.rpartition("/")[2], old, new) else [f"{path} was {old!r} and is {new!r}"]


def _allows(key, old, new):
    if key in LOWER_LIMITS + UPPER_LIMITS and not isinstance(old, str):
        return new is None or (old is not None and (new <= old if key in LOWER_LIMITS else new >= old))
    return old == new or (key == "required" and new is False)


def plain(value):
    return json.loads(json.dumps(value, default=msgspec.to_builtins))


def commands():
    context = click.Context(main)
    return {name: _command(main.get_command(context, name)) for name in main.list_commands(context)}


def _command(command):
    arguments = [param for param in command.params if isinstance(param, click.Argument)]
    described = {f"argument {at}": _parameter(param) for at, param in enumerate(arguments, 1)}
    prefix = command.context_settings.get("auto_envvar_prefix")
    for option in (param for param in command.params if isinstance(param, click.Option)):
        variable = option.envvar or (prefix and f"{prefix}_{option.name.upper()}")
        described |= dict.fromkeys(option.opts, _parameter(option) | ({"variable": variable} if variable else {}))
    return described


def _parameter(param):
    info = param.to_info_dict()
    kind = info["type"]
    described = {"required": info["required"], "values": info["nargs"], "default": info["default"]}
    described |= {key: True for key in ("is_flag", "multiple") if info.get(key)}
    described |= {key: kind[key] for key in ("min", "max") if key in kind}
    return plain(described | ({"choices": dict.fromkeys(kind["choices"], True)} if "choices" in kind else {}))


def message_kinds(module):
    union = getattr(import_module(f"wardflow_schemas.{module}"), UNIONS[module])
    return getattr(union, "__args__", (union,))


def structs():
    """By import path. A struct's fields are under their Python names."""
    described = {}
    for module in WRITTEN_BY_USERS + READ_BY_USERS:
        for name, kind in vars(import_module(f"wardflow_schemas.{module}")).items():
            if isinstance(kind, type) and issubclass(kind, msgspec.Struct) and _is_public(kind, module):
                info = msgspec.inspect.type_info(kind)
                fields = {field.name: _field(field, module in READ_BY_USERS) for field in info.fields}
                described[f"wardflow_schemas.{module}.{name}"] = {"tag": info.tag, "fields": fields}
    return described


def _is_public(kind, module):
    """Neither a base class, nor what only ingest writes."""
    is_own = kind.__module__ == f"wardflow_schemas.{module}"
    return (
        is_own and (kind.__struct_config__.tag is None or kind in message_kinds(module)) and not kind.__subclasses__()
    )


def _field(field, is_output):
    described = {"key": field.encode_name, "required": field.required, "type": _type(field.type)}
    if field.default is not msgspec.NODEFAULT:
        described["default"] = plain(field.default)
    if is_output:  # a reader is not ready for a null where there was none
        described["nullable"] = "None" in described["type"]
    return described


def _type(info):
    """Each kind of value that is allowed, with its limits."""
    match info:
        case msgspec.inspect.Metadata():
            return _type(info.type)
        case msgspec.inspect.UnionType():
            return {kind: limits for member in info.types for kind, limits in _type(member).items()}
        case msgspec.inspect.LiteralType():
            return {repr(value): {} for value in info.values}
        case msgspec.inspect.StructType():
            return {info.cls.__name__: {}}
    limits = {key: getattr(info, key) for key in LOWER_LIMITS + UPPER_LIMITS if hasattr(info, key)}
    limits |= {key: _type(getattr(info, key)) for key in ("item_type", "value_type") if hasattr(info, key)}
    return {type(info).__name__.removesuffix("Type"): limits}


def functions():
    public = {name: getattr(wardflow, name) for name in wardflow.__all__}
    return {name: _signature(each) for name, each in public.items() if inspect.isfunction(each)}


def _signature(function):
    described = {}
    for at, (name, param) in enumerate(inspect.signature(function).parameters.items()):
        if param.kind is not param.VAR_KEYWORD:
            described[name] = {"required": param.default is param.empty}
            described[name] |= {} if param.default is param.empty else {"default": plain(param.default)}
            described[name] |= {"position": at} if param.kind is param.POSITIONAL_OR_KEYWORD else {}
    return described


def loaded_inputs(folder):
    """What the documented readers make of the input files."""
    site, starter = wardflow.load_site(folder / "site.toml"), wardflow.load_site(folder / "starter/site.toml")
    return plain(
        {
            "site.toml": site,
            "day.csv": wardflow.load_day(folder / "day.csv", site),
            "orders.csv": wardflow.load_day(folder / "orders.csv", site, mapping=folder / "mapping.toml"),
            "starter/site.toml": starter,
            "starter/day.csv": wardflow.load_day(folder / "starter/day.csv", starter),
        }
    )


def exit_statuses():
    """Makes the calls in the current folder."""
    return {call: CliRunner().invoke(main, call.split(), catch_exceptions=False).exit_code for call in CALLS}


def outputs(folder):
    """For each file that the calls wrote: a table's header, a summary's keys and types, or only that it is there.

    A schedule keeps the order of its columns. Other tables are read by their columns' names.
    """
    described = {}
    for out in re.findall(r"--out (\S+)", " ".join(CALLS)):
        for file in sorted((folder / out).glob("**/[!.]*.*")):
            name = file.relative_to(folder).as_posix()
            if file.suffix == ".csv":
                header = next(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
                described[name] = header if file.name == "schedule.csv" else dict.fromkeys(header, "column")
            elif ".resume" not in name:
                described[name] = shape(json.loads(file.read_bytes())) if file.suffix == ".json" else "written"
    return described


def shape(value):
    """JSON with types in place of values, and the items of a list merged into one."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    if isinstance(value, list):
        shapes = [shape(item) for item in value]
        if shapes and isinstance(shapes[0], dict):
            return [{key: kind for each in shapes for key, kind in each.items()}]
        return shapes[:1]
    return {bool: "boolean", int: "number", float: "number", str: "text", type(None): "null"}[type(value)]
