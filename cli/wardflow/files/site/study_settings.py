"""The site file's sections that only a study reads: the business case and the vendors. They are no part of a `Site`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct

from wardflow.files.site.building import read_battery, whole_section
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.toml import TomlFile
from wardflow.files.values.names import Names, parse_name
from wardflow_schemas.building import Battery
from wardflow_schemas.limits import Price, Seconds
from wardflow_schemas.site import Speed

SECTIONS = dict.fromkeys(("business", "vendors"), dict)


class Business(Struct, frozen=True, kw_only=True):
    """What the same work costs with porters, and what the AGVs cost beyond their price."""

    porter_cost_per_hour: Price
    walking_speed: Annotated[float, Meta(ge=0.1, le=3)] = 1.0
    porter_handling_seconds: Seconds | None = None  # a pickup and a drop-off together; by default the AGV's
    installation: Price = 0
    yearly_service_per_agv: Price = 0
    days_per_year: Annotated[float, Meta(ge=1, le=366)] | None = None


class Vendor(Struct, frozen=True, kw_only=True):
    """An AGV's data sheet. It takes nothing from `[agv]`, so that no offer is flattered by another's figures."""

    cost: Price
    speed: Speed
    pickup_seconds: Seconds
    dropoff_seconds: Seconds
    battery: Battery | None = None
    installation: Price | None = None  # these two by default as in `[business]`
    yearly_service_per_agv: Price | None = None


@dataclass(frozen=True)
class StudySettings:
    business: Business | None
    vendors: Mapping[str, Vendor]
    floor_plan: Path  # for the report to name


def read_study_settings(path: Path) -> StudySettings:
    findings = Findings()
    settings = examine_study_settings(TomlFile(path, findings))
    findings.raise_faults()
    return settings


def examine_study_settings(toml: TomlFile) -> StudySettings:
    """What has no fault."""
    sections = {key: value for key in SECTIONS if isinstance(value := toml.values.get(key), dict)}
    business = whole_section(toml, ("business",), sections["business"], Business) if "business" in sections else None
    vendors: dict[str, Vendor] = {}
    for title, section in sections.get("vendors", {}).items():
        try:
            name = parse_name(title)
        except ValueError as error:
            toml.fault(("vendors", title), str(error))
            continue
        if name in Names(vendors):
            toml.fault(("vendors", title), f"is the vendor {Names(vendors).spelling(name)!r} again")
        elif vendor := _vendor(toml, title, section):
            vendors[name] = vendor
    return StudySettings(business, vendors, Path(str(toml.values.get("corridors") or toml.values.get("distances"))))


def _vendor(toml: TomlFile, title: str, section: Any) -> Vendor | None:
    at, faults = ("vendors", title), len(toml.findings.faults)
    if not isinstance(section, dict):
        toml.fault(at, "needs to be a section that names the vendor, such as [vendors.Acme]")
        return None
    values = toml.struct(at, section, Vendor, subsections=["battery"])
    if "battery" in values:
        values["battery"] = read_battery(toml, values["battery"], at)
    return Vendor(**values) if len(toml.findings.faults) == faults else None
