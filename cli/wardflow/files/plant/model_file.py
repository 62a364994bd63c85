"""A plant model from a file: the XML of openTCS 4 to 7, or the JSON of its web API."""

import re
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

import msgspec
from defusedxml import DefusedXmlException, ElementTree

from wardflow.errors import Fault, InputError
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.tables.findings import Findings
from wardflow.files.values.names import quoted
from wardflow_services.gateway.opentcs.plant_model import MAX_MODEL_BYTES, PlantModel

NOT_A_MODEL = "is not an openTCS plant model"

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w-]+)")
_CUT_SHORT = {3, 5, 6, 20}  # expat's codes for a text that ends inside something
_ELEMENT_AT = re.compile(r" - at `\$\.(\w+)\[(\d+)]\.?(.*)`")


def read_model_file(path: Path) -> PlantModel:
    if path.is_file() and (size := path.stat().st_size) > MAX_MODEL_BYTES:
        raise InputError(Fault(f"has {size:,} bytes; the limit for a plant model is {MAX_MODEL_BYTES:,}", path))
    text = _text(path, read_bytes(path)).lstrip()
    if not text.startswith(("<", "{")):
        raise InputError(Fault(f"{NOT_A_MODEL}: it is {'neither XML nor JSON' if text else 'empty'}", path))
    parts = _from_xml(path, text) if text.startswith("<") else _from_json(path, text)
    try:
        return msgspec.convert(parts, PlantModel, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(_fault_in(parts, str(error), path)) from None


def require_sound(model: PlantModel, source: Path) -> None:
    """What the kernel would not load either."""
    if not model.points:
        raise InputError(Fault("has no points", source))
    points, types = {point.name for point in model.points}, {kind.name for kind in model.location_types}
    names = Counter(part.name for part in (*model.points, *model.locations))
    causes = [
        f"{quoted(name)} is the name of {count} points or locations" for name, count in names.items() if count > 1
    ]
    for path in model.paths:
        for end in sorted({path.src_point_name, path.dest_point_name} - points):
            causes.append(f"the path {quoted(path.name)} ends at {quoted(end)}, which is not a point")
    for location in model.locations:
        if location.type_name not in types:
            causes.append(f"the location {quoted(location.name)} has the unknown type {quoted(location.type_name)}")
        for end in sorted({link.point_name for link in location.links} - points):
            causes.append(f"the location {quoted(location.name)} is linked to {quoted(end)}, which is not a point")
    if causes:
        raise InputError(*(Fault(cause, source) for cause in causes))


def _text(path: Path, data: bytes) -> str:
    if (declared := _DECLARED_ENCODING.match(data)) and not declared[1].lower().startswith(b"utf"):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            raise InputError(Fault(f"is not in the encoding that it declares, {declared[1].decode()}", path)) from None
    findings = Findings()
    text = decode(path, data, findings=findings)
    findings.raise_faults()
    return text


def _from_json(path: Path, text: str) -> dict[str, Any]:
    try:
        parts = msgspec.json.decode(text, type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            Fault("is cut short" if "truncated" in str(error) else f"{NOT_A_MODEL}: {error}", path)
        ) from None
    if "points" not in parts:
        raise InputError(Fault(f"{NOT_A_MODEL}: it has no `points`", path))
    return {"name": ""} | parts


def _from_xml(path: Path, text: str) -> dict[str, Any]:
    """The same parts under the web API's names. Numbers are still text."""
    try:
        root = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(Fault("declares entities, which no plant model does, so it is not read", path)) from None
    except ParseError as error:
        cause = "is cut short" if error.code in _CUT_SHORT else f"is not well-formed XML: {ErrorString(error.code)}"
        raise InputError(Fault(cause, path, error.position[0])) from None
    if root.tag != "model":
        raise InputError(Fault(f"{NOT_A_MODEL}: it begins with {quoted(root.tag)}, not with 'model'", path))
    return {
        "name": root.get("name", ""),
        "points": [
            point.attrib | {"position": {"z": point.get("positionZ", point.get("zPosition", "0"))}}
            for point in root.iterfind("point")
        ],
        "paths": [
            _renamed(way, sourcePoint="srcPointName", destinationPoint="destPointName")
            | {"peripheralOperations": [operation.attrib for operation in way.iterfind("peripheralOperation")]}
            for way in root.iterfind("path")
        ],
        "locationTypes": [kind.attrib | _operations(kind) for kind in root.iterfind("locationType")],
        "locations": [
            _renamed(location, type="typeName")
            | {"links": [_renamed(link, point="pointName") | _operations(link) for link in location.iterfind("link")]}
            for location in root.iterfind("location")
        ],
        "blocks": [block.attrib | {"memberNames": _names(block, "member")} for block in root.iterfind("block")],
        "vehicles": [vehicle.attrib for vehicle in root.iterfind("vehicle")],
    }


def _renamed(element: Element, **names: str) -> dict[str, Any]:
    return {names.get(key, key): value for key, value in element.items()}


def _names(element: Element, tag: str) -> list[str | None]:
    return [child.get("name") for child in element.iterfind(tag)]


def _operations(element: Element) -> dict[str, Any]:
    return {"allowedOperations": _names(element, "allowedOperation")}


def _fault_in(parts: dict[str, Any], error: str, path: Path) -> Fault:
    """Names the point or path, which a user can find, in place of its index."""
    if not (found := _ELEMENT_AT.search(error)):
        return Fault(f"{NOT_A_MODEL}: {error}", path)
    kind, index, key = found[1], int(found[2]), found[3]
    part = parts[kind][index]
    name = part.get("name") if isinstance(part, dict) else None
    where = f"{kind.removesuffix('s')} {quoted(name) if isinstance(name, str) else index + 1}"
    cause = error[: found.start()].replace("`int`, got `str`", "a whole number")
    return Fault(cause[0].lower() + cause[1:], path, field=f"{where}, {key}" if key else where)
