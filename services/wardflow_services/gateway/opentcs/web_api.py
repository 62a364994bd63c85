"""The calls of openTCS's web API, version 1, that Wardflow makes. None changes a model or puts a vehicle to work."""

import os
import ssl
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from typing import Any, TypeVar
from urllib.parse import quote

import aiohttp
import msgspec
from msgspec import Struct
from yarl import URL

from wardflow_services.gateway.errors import FleetManagerAway, OrderRefused
from wardflow_services.gateway.opentcs.plant_model import MAX_MODEL_BYTES, ModelElement, PlantModel
from wardflow_services.messaging.errors import SettingsError

KEY_VARIABLE = "WARDFLOW_OPENTCS_KEY"
ANSWER_SECONDS = 10
_BEYOND_ANY_EVENT = 2**62

_T = TypeVar("_T")


class KernelVehicle(ModelElement, frozen=True, kw_only=True):
    state: str
    integration_level: str
    energy_level: int
    paused: bool = False
    proc_state_timestamp: str | None = None
    transport_order: str | None = None
    current_position: str | None = None
    allocated_resources: tuple[tuple[str, ...], ...] = ()
    claimed_resources: tuple[tuple[str, ...], ...] = ()


class KernelDestination(Struct, frozen=True):
    state: str


class KernelOrder(ModelElement, frozen=True, kw_only=True):
    state: str
    destinations: tuple[KernelDestination, ...]
    intended_vehicle: str | None = None
    processing_vehicle: str | None = None
    finished_time: str | None = None


class KernelAddress(Struct, frozen=True):
    url: URL
    key: str = ""
    tls: ssl.SSLContext | bool = True

    def __repr__(self) -> str:
        return str(self.url)


def kernel_address(url: str, ca_file: os.PathLike[str] | None = None) -> KernelAddress:
    """Checked before anything is sent. A wrong value is not shown, since a URL may hold a password."""
    try:
        parsed = URL(url.strip())
    except ValueError:
        parsed = URL()
    if parsed.scheme not in ("http", "https") or not parsed.host or parsed.query_string or parsed.fragment:
        raise SettingsError("openTCS's address must be a URL such as http://127.0.0.1:55200")
    if parsed.user or parsed.password:
        raise SettingsError(f"openTCS's address cannot hold a login; its access key is {KEY_VARIABLE}")
    if ca_file and parsed.scheme != "https":
        raise SettingsError("--opentcs-ca needs an address that begins with https://")
    if not (key := os.environ.get(KEY_VARIABLE, "").strip()).isprintable():
        raise SettingsError(f"{KEY_VARIABLE} holds a line break or another control character")
    try:
        tls = ssl.create_default_context(cafile=ca_file) if ca_file else True
    except OSError as error:
        raise SettingsError(f"cannot load --opentcs-ca ({ca_file}): {error.strerror or error}") from None
    return KernelAddress(
        parsed.with_path(parsed.path.rstrip("/").removesuffix("/plantModel").removesuffix("/v1")), key, tls
    )


@asynccontextmanager
async def web_api(address: KernelAddress) -> AsyncIterator["WebApi"]:
    headers = {"X-Api-Access-Key": address.key} if address.key else {}
    connector, timeout = aiohttp.TCPConnector(ssl=address.tls), aiohttp.ClientTimeout(total=ANSWER_SECONDS)
    async with aiohttp.ClientSession(headers=headers, connector=connector, timeout=timeout) as session:
        yield WebApi(session, address)


class WebApi:
    def __init__(self, session: aiohttp.ClientSession, address: KernelAddress) -> None:
        self._session, self._address = session, address

    async def plant_model(self) -> PlantModel:
        return self._decoded(await self._call("GET", "plantModel", limit=MAX_MODEL_BYTES), PlantModel)

    async def vehicles(self) -> list[KernelVehicle]:
        return self._decoded(await self._call("GET", "vehicles"), list[KernelVehicle])

    async def orders(self) -> list[KernelOrder]:
        return self._decoded(await self._call("GET", "transportOrders"), list[KernelOrder])

    async def order(self, name: str) -> KernelOrder | None:
        """None does not mean that it was never done: a kernel forgets its orders."""
        status, body = await self._call("GET", "transportOrders", name, expect=[404])
        return None if status == 404 else self._decoded((status, body), KernelOrder)

    async def create_order(
        self,
        name: str,
        vehicle: str,
        destinations: Sequence[tuple[str, str]],
        properties: Mapping[str, str],
    ) -> None:
        """`destinations` are places and their operations. An order that is there already is left as it is."""
        order = {
            "intendedVehicle": vehicle,
            "destinations": [{"locationName": place, "operation": operation} for place, operation in destinations],
            "properties": [{"key": key, "value": value} for key, value in properties.items()],
        }
        status, body = await self._call("POST", "transportOrders", name, json=order, expect=[400, 404, 409])
        if status in (400, 404):
            raise OrderRefused(f"openTCS refuses the order: {_explanation(body)}")

    async def trigger_dispatcher(self) -> None:
        await self._call("POST", "transportOrders", "dispatcher", "trigger")

    async def trigger_peripherals(self) -> None:
        await self._call("POST", "peripheralJobs", "dispatcher", "trigger", expect=[404])

    async def assign_now(self, order: str) -> None:
        """Nothing happens if the order's vehicle cannot take it yet."""
        await self._call("POST", "transportOrders", order, "immediateAssignment", expect=[400, 404])

    async def withdraw(self, order: str) -> None:
        """Never `immediate`, which would free the way ahead of a vehicle that may still be on it."""
        await self._call("POST", "transportOrders", order, "withdrawal", expect=[404])

    async def await_event(self, seconds: float) -> None:
        """The kernel answers at its next event. None is asked for, so its numbering and its backlog do not matter."""
        await self._call("GET", "events", query={"minSequenceNo": _BEYOND_ANY_EVENT, "timeout": int(1000 * seconds)})

    async def _call(
        self,
        method: str,
        *path: str,
        json: object = None,
        query: Mapping[str, Any] | None = None,
        expect: Sequence[int] = (),
        limit: int = 10 * MAX_MODEL_BYTES,
    ) -> tuple[int, bytes]:
        kernel = f"openTCS at {self._address.url}"
        url = self._address.url.joinpath("v1", *(quote(part, safe="") for part in path), encoded=True)
        content = {"data": msgspec.json.encode(json), "headers": {"Content-Type": "application/json"}} if json else {}
        body = bytearray()
        try:
            # A redirect would take the access key to another host.
            async with self._session.request(method, url, params=query, allow_redirects=False, **content) as answer:  # type: ignore[arg-type]
                async for chunk in answer.content.iter_any():
                    body += chunk
                    if len(body) > limit:
                        raise FleetManagerAway(f"{kernel} answers with more than the limit of {limit:,} bytes")
        except aiohttp.ClientConnectorCertificateError as error:
            cause = getattr(error.certificate_error, "verify_message", error.certificate_error)
            raise FleetManagerAway(f"the certificate of {kernel} is not trusted ({cause}); see --opentcs-ca") from None
        except TimeoutError:
            raise FleetManagerAway(f"{kernel} did not answer within {ANSWER_SECONDS} s") from None
        except aiohttp.ClientError as error:
            cause = "the connection was refused" if isinstance(error.__cause__, ConnectionRefusedError) else error
            raise FleetManagerAway(f"cannot reach {kernel}: {cause}") from None
        if answer.status in (401, 403):
            wrong = f"refuses the access key in {KEY_VARIABLE}" if self._address.key else f"needs {KEY_VARIABLE}"
            raise FleetManagerAway(f"{kernel} {wrong}")
        if answer.status >= 300 and answer.status not in expect:
            asked = f"{method} /v1/{'/'.join(path)}"
            raise FleetManagerAway(f"{kernel} answers {asked} with {answer.status}: {_explanation(body)}")
        return answer.status, bytes(body)

    def _decoded(self, answer: tuple[int, bytes], kind: type[_T]) -> _T:
        try:
            return msgspec.json.decode(answer[1], type=kind)
        except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
            raise FleetManagerAway(f"{self._address.url} does not answer as openTCS does: {error}") from None


def _explanation(body: bytes | bytearray) -> str:
    """The kernel lists the messages of an exception and of its causes."""
    try:
        return "; ".join(filter(None, msgspec.json.decode(body, type=list[str | None])))[:300]
    except (msgspec.DecodeError, UnicodeError):
        return body[:100].decode(errors="replace").strip() or "no reason given"
