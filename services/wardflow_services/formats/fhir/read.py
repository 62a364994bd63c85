"""FHIR R4 and R5 resources as requests, cancellations and refusals. A refusal names elements, and never quotes them."""

import re
from collections.abc import Sequence

from msgspec import Raw

from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.inbound import Inbound, TransportCancelled, Unusable
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_TASKS_IN_REQUEST, Name
from wardflow_services.formats.fhir.elements import Bundle, Heading, TransportOrTask
from wardflow_services.formats.fhir.request import NotACartMove, as_request
from wardflow_services.formats.record_key import site_of
from wardflow_services.messaging.records import Record

MOVES = ("Transport", "Task")
CANCELLING = ("cancelled", "abandoned", "entered-in-error", "rejected", "failed", "on-hold")
MAX_MOVES_IN_BUNDLE = 1_000  # ingest may write them all twice, and the fixer's memory for repeats is finite


def from_fhir(record: Record) -> Sequence[Inbound | Unusable] | None:
    resource = record.value or b""
    if (heading := _heading(resource)) is None:
        return None
    site, kind, position = site_of(record), _kind(heading), f"record {record.partition}/{record.offset}"
    if kind in MOVES:
        return [_translate(resource, site, position)]
    if kind != "Bundle" and f'"{site}"'.encode() in resource:
        site = None  # a stream of Patients is keyed by their ids
    try:
        if kind != "Bundle":
            raise NotACartMove("only a Transport or a Task, alone or in a Bundle, can ask for a cart move")
        moves = _moves(decode(resource, Bundle))
    except (NotACartMove, Unreadable) as error:
        # An order's id names nobody, but a Patient's or an Encounter's does.
        name = _text(heading.id) if kind.endswith(("Bundle", "Request")) else None
        return [_refusal(site, name or position, kind, error)]
    return [_translate(move, site, f"{position} entry {index}") for index, move in moves.items()]


def _heading(resource: bytes) -> Heading | None:
    try:
        return decode(resource, Heading)
    except Unreadable:
        return None


def _text(element: Raw) -> str | None:
    try:
        text: str = decode(bytes(element), Name)
    except Unreadable:
        return None
    return text


def _kind(heading: Heading | None) -> str:
    kind = _text(heading.resource_type) if heading else None
    return kind if kind and re.fullmatch(r"[A-Z][A-Za-z]{1,40}", kind) else "resource"


def _moves(bundle: Bundle) -> dict[int, bytes]:
    resources = (bytes(entry.resource) for entry in bundle.entry)
    moves = {index: each for index, each in enumerate(resources) if _kind(_heading(each)) in MOVES}
    if not 1 <= len(moves) <= MAX_MOVES_IN_BUNDLE:
        raise NotACartMove(f"it holds {len(moves):,} Transports and Tasks, and must hold 1 to {MAX_MOVES_IN_BUNDLE:,}")
    return moves


def _translate(resource: bytes, site: str | None, position: str) -> Inbound | Unusable:
    heading = decode(resource, Heading)
    name, faults = _text(heading.id), []
    try:
        move = decode(resource, TransportOrTask)
        name = name or next((each.value for each in move.identifier if each.value), None)
        if name is None or len(name) > MAX_NAME_LENGTH:
            name = None
            faults.append(f"`id` is missing, or an `identifier` of at most {MAX_NAME_LENGTH} characters")
        if site is None:
            faults.append("the record's key must be the site's id")
        if move.status not in CANCELLING:
            return as_request(move, _steps(move), site or "", name or "", faults)
        if site is None or name is None:
            raise NotACartMove("; ".join(faults))
    except (NotACartMove, Unreadable) as error:
        return _refusal(site, name or position, _kind(heading), error)
    return TransportCancelled(site=site, request=name)


def _steps(move: TransportOrTask) -> dict[int, TransportOrTask]:
    """The contained Transports and Tasks that are part of the move, by their index."""
    steps = {}
    for index, resource in enumerate(map(bytes, move.contained)):
        if _kind(_heading(resource)) in MOVES:
            try:
                step = decode(resource, TransportOrTask)
            except Unreadable as error:
                raise NotACartMove(f"`contained[{index}]`: {error}") from error
            if any(whole.reference == "#" for whole in step.part_of):
                steps[index] = step
    if len(steps) > MAX_TASKS_IN_REQUEST:
        raise NotACartMove(f"`contained` has {len(steps):,} steps, and a request may have {MAX_TASKS_IN_REQUEST}")
    return steps


def _refusal(site: str | None, name: str, kind: str, error: Exception) -> Unusable:
    return Unusable(site=site or "", request=name, reason=f"this FHIR {kind} cannot be used: {error}")
