"""What-if scenarios: reading `--vary`, and changing the site, the days and the options to match."""

import difflib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from wardflow.errors import InputError
from wardflow.files import CatalogueRequest, Day, read_site
from wardflow.sizing.day_job import Job
from wardflow.sizing.sampling import DayShape, sample_days
from wardflow_schemas.day import Request
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site

MAX_SCENARIOS = 500

Value = float | str
Scenario = Mapping[str, Value]  # the settings that differ from the files; empty for the days as given


@dataclass(frozen=True)
class Setting:
    title: str
    unit: str = ""
    limits: tuple[float, float] = (0, 1440)
    words: Mapping[str, str] | None = None  # each spelling and its meaning, for a setting that is no number
    needs_catalogue: bool = False


_YES_NO = dict.fromkeys(("yes", "true", "on", "1"), "yes") | dict.fromkeys(("no", "false", "off", "0"), "no")
SETTINGS = {
    "speed": Setting("speed", "m/s", (0.01, 100)),
    "lead": Setting("lead time", "min"),
    "one-agv": Setting("one AGV for each request", words=_YES_NO),
    "cart-reuse": Setting("cart reuse", words={"anywhere": "anywhere", "same-place": "same-place"}),
    "fixed-window": Setting("fixed windows", "min", needs_catalogue=True),
    "flexible-window": Setting("flexible windows", "min", needs_catalogue=True),
    "demand": Setting("demand", "times today's", (0.01, 20), needs_catalogue=True),
}


def cross(vary: Mapping[str, Iterable[object]], *, has_catalogue: bool) -> list[Scenario]:
    """The days as given, then every combination of the values."""
    choices = {}
    for name, values in vary.items():
        if name not in SETTINGS:
            nearest = "".join(f" (did you mean {near}?)" for near in difflib.get_close_matches(name, SETTINGS, 1))
            raise InputError(f"cannot vary {name!r}{nearest}; these can be varied: {', '.join(SETTINGS)}")
        if SETTINGS[name].needs_catalogue and not has_catalogue:
            raise InputError(f"varying {name} needs days drawn from a catalogue: give --catalogue and --days")
        listed = [values] if isinstance(values, str | int | float) else values
        choices[name] = list(dict.fromkeys(_value(name, str(value).strip()) for value in listed))
        if not choices[name]:
            raise InputError(f"varying {name} needs at least one value")
    if math.prod(map(len, choices.values())) > MAX_SCENARIOS:
        raise InputError(f"the values to vary cross to more than the limit of {MAX_SCENARIOS} scenarios")
    crossed = [dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())]
    return [{}, *filter(None, crossed)]


def _value(name: str, text: str) -> Value:
    setting = SETTINGS[name]
    if setting.words:
        if text.lower() not in setting.words:
            wanted = " or ".join(dict.fromkeys(setting.words.values()))
            raise InputError(f"{name} must be {wanted}, not {text!r}")
        return setting.words[text.lower()]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    low, high = setting.limits
    if not low <= number <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g} ({setting.unit}), not {text!r}")
    return number


def shown(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def flags(scenario: Scenario) -> str:
    return " ".join(f"{name}={shown(value)}" for name, value in scenario.items()) or "as given"


def describe(scenario: Scenario) -> str:
    parts = [
        f"{SETTINGS[name].title}{':' * isinstance(value, str)} {shown(value)} {SETTINGS[name].unit}".strip()
        for name, value in scenario.items()
    ]
    text = ", ".join(parts) or "as given"
    return text[0].upper() + text[1:]


@dataclass(frozen=True)
class Inputs:
    """What a study is made of. With a catalogue, `days` were drawn from it with the options' seed."""

    site_file: Path
    day_files: tuple[Path, ...]
    site: Site
    days: Mapping[str, Day]
    catalogue: tuple[CatalogueRequest, ...] | None
    options: Options

    def jobs(self, scenario: Scenario) -> list[Job]:
        """A job for each day, in order."""
        site, options = self.site, self.options
        if "speed" in scenario:
            site = read_site(self.site_file, speed=float(scenario["speed"]))
        if "cart-reuse" in scenario:
            site = replace(site, cart_reuse=scenario["cart-reuse"])
        if "one-agv" in scenario:
            options = replace(options, one_agv=scenario["one-agv"] == "yes")
        days = [day.requests for day in self.days.values()]
        if self.catalogue is not None:
            days = list(sample_days(self.catalogue, len(days), options.seed, _shape(scenario)).values())
        if "lead" in scenario:
            days = [tuple(_with_lead(request, _seconds(scenario["lead"])) for request in day) for day in days]
        return [
            Job(site=site, requests=requests, options=options, date=day.date)
            for requests, day in zip(days, self.days.values(), strict=True)
        ]


def _seconds(minutes: Value) -> int:
    return round(60 * float(minutes))


def _shape(scenario: Scenario) -> DayShape:
    usual = DayShape()
    return DayShape(
        fixed_window=_seconds(scenario.get("fixed-window", usual.fixed_window / 60)),
        flexible_window=_seconds(scenario.get("flexible-window", usual.flexible_window / 60)),
        demand=float(scenario.get("demand", usual.demand)),
    )


def _with_lead(request: Request, seconds: int) -> Request:
    """A request that is known in advance stays so."""
    if request.release is None or not request.tasks:
        return request
    return replace(request, release=max(request.tasks[0].earliest - seconds, 0))
