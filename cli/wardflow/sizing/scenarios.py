"""What-if scenarios: reading `--vary`, and naming each scenario."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import get_args

from wardflow.errors import InputError
from wardflow_schemas.site import CartReuse
from wardflow_schemas.spelling import nearest_name

MAX_SCENARIOS = 500

Value = float | str
Scenario = Mapping[str, Value]  # the settings that differ from the files; empty for the days as given


@dataclass(frozen=True)
class ScenarioSetting:
    title: str
    unit: str = ""
    limits: tuple[float, float] = (0, 1440)
    words: Mapping[str, str] | None = None  # each spelling and its meaning, for a setting that is no number
    needs_catalogue: bool = False


CART_RULES = {
    "anywhere": "staff move the empty carts",
    "same-place": "a cart is reused only where it was left",
    "carried": "AGVs carry the empty carts",
}
_YES_NO = dict.fromkeys(("yes", "true", "on", "1"), "yes") | dict.fromkeys(("no", "false", "off", "0"), "no")
SETTINGS = {
    "speed": ScenarioSetting("speed", "m/s", (0.01, 100)),
    "lead": ScenarioSetting("lead time", "min"),
    "one-agv": ScenarioSetting("one AGV for each request", words=_YES_NO),
    "cart-reuse": ScenarioSetting("cart reuse", words={word: word for word in get_args(CartReuse)}),
    "fixed-window": ScenarioSetting("fixed windows", "min", needs_catalogue=True),
    "flexible-window": ScenarioSetting("flexible windows", "min", needs_catalogue=True),
    "demand": ScenarioSetting("demand", "times today's", (0.01, 20), needs_catalogue=True),
}


def cross(vary: Mapping[str, Iterable[object]], *, has_catalogue: bool) -> list[Scenario]:
    """Every combination of the values."""
    choices = {}
    for name, values in vary.items():
        if name not in SETTINGS:
            near = nearest_name(name, SETTINGS, likeness=0.6)
            hint = f" (did you mean {near}?)" if near else ""
            raise InputError(f"cannot vary {name!r}{hint}; these can be varied: {', '.join(SETTINGS)}")
        if SETTINGS[name].needs_catalogue and not has_catalogue:
            raise InputError(f"varying {name} needs days drawn from a catalogue: give --catalogue and --days")
        listed = [values] if isinstance(values, str | int | float) else values
        choices[name] = list(dict.fromkeys(_value(name, str(value).strip()) for value in listed))
        if not choices[name]:
            raise InputError(f"varying {name} needs at least one value")
    if math.prod(map(len, choices.values())) > MAX_SCENARIOS:
        raise InputError(f"the values to vary cross to more than the limit of {MAX_SCENARIOS} scenarios")
    crossed = [dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())]
    return list(filter(None, crossed))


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
    if "vendor" in scenario:
        return str(scenario["vendor"])
    text = ", ".join(_in_words(name, value) for name, value in scenario.items()) or "as given"
    return text[0].upper() + text[1:]


def _in_words(name: str, value: Value) -> str:
    if name == "cart-reuse":
        return CART_RULES[str(value)]
    setting = SETTINGS[name]
    return f"{setting.title}{':' * isinstance(value, str)} {shown(value)} {setting.unit}".strip()
