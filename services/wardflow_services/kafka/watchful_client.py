"""aiokafka's client, made to notice a broker that has fallen silent.

A frozen broker, or a proxy in front of one, keeps its sockets open. aiokafka then waits out its request timeout of
40 s on each connection, and may well ask the same broker who leads now. This client asks the others as soon as an
answer is slow, and hangs up once they no longer list that broker.
"""

import asyncio
import random
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from typing import Any, Self, TypeVar, cast
from weakref import WeakKeyDictionary

from aiokafka.client import AIOKafkaClient, ConnectionGroup
from aiokafka.conn import CloseReason, create_conn
from aiokafka.errors import KafkaError, MetadataEmptyBrokerList, for_code
from aiokafka.protocol.admin import CreateTopicsRequest
from aiokafka.protocol.commit import OffsetFetchRequest
from aiokafka.protocol.group import JoinGroupRequest, SyncGroupRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.produce import ProduceRequest

from wardflow_services.kafka.failures import is_refusal
from wardflow_services.settings import ServiceSettings

FETCH_WAIT_MS = 500  # the longest that a broker holds an empty fetch

# Waits are counted in looks, so that a process that was itself paused does not blame the broker.
LOOK_SECONDS = 0.25
SLOW_LOOKS = 4  # from then on it asks whether the broker is still in the cluster
SILENT_LOOKS = 20  # then it tries a new connection, since a firewall may have dropped this one
CONNECT_LOOKS = 40
LONG_WAIT_LOOKS = 80
LONG_WAITS = {request.API_KEY for request in (JoinGroupRequest, SyncGroupRequest, CreateTopicsRequest)}
FORGIVE_SECONDS = 120
HEAD_START_SECONDS = 0.25  # that one broker has, before the next is asked too
REFRESH_GAP_SECONDS = 0.2

Address = tuple[str, int]
T = TypeVar("T")

_silent_at: dict[Address, float] = {}  # shared by the clients of a process, so that each need not find out for itself


class WatchfulClient(AIOKafkaClient):  # type: ignore[misc]
    _sync_task: asyncio.Task[None] | None

    @classmethod
    def made_of(cls, client: Any, settings: ServiceSettings, topics: Iterable[str], known: set[Address]) -> Self:
        """aiokafka's producer and consumer build their own client, so it is changed in place.

        `known` gathers every broker that was seen, so that no later client depends on the first address.
        """
        client.__class__ = cls
        client._begin(settings, topics, known)
        return cast(Self, client)

    def _begin(self, settings: ServiceSettings, topics: Iterable[str], known: set[Address]) -> None:
        self.connect_error: BaseException | None = None  # of the last attempt to connect
        self.write_error: BaseException | None = None  # of the last write; the producer tries again in silence
        self._topics = set(topics)
        self._known = known
        self._login = settings.client_arguments() | {"client_id": self._client_id}
        del self._login["bootstrap_servers"]
        self._opening: dict[tuple[int, int], asyncio.Task[Any]] = {}
        self._opened_at: WeakKeyDictionary[Any, float] = WeakKeyDictionary()
        self._patience: dict[int, tuple[int, float]] = {}  # looks, and since when
        self._responsive: int | None = None
        self._refreshed_at = 0.0
        self._is_closed = False

    async def bootstrap(self) -> None:
        await self._refresh(self.cluster, self._topics)
        self._sync_task = self._sync_task or asyncio.create_task(self._keep_current())

    async def close(self) -> None:
        self._is_closed = True
        for opening in self._opening.values():
            opening.cancel()
        for connection in self._conns.values():
            _hang_up(connection, CloseReason.SHUTDOWN)
        await super().close()

    def get_random_node(self) -> Any:
        return self._responsive if self.cluster.broker_metadata(self._responsive) else super().get_random_node()

    async def send(self, node_id: int, request: Any, *, group: int = ConnectionGroup.DEFAULT) -> Any:
        response = await super().send(node_id, request, group=group)
        code = getattr(response, "error_code", 0)
        if code and isinstance(request, OffsetFetchRequest):
            raise for_code(code)()  # aiokafka would read it as "nothing was ever committed"
        if isinstance(request, ProduceRequest):
            failed = (for_code(code)(topic) for topic, answers in response.topics for _, code, *_ in answers if code)
            self.write_error = next(failed, None)
        return response

    def silent_brokers(self) -> list[str]:
        """Those that owe this client an answer or a connection."""
        nodes = {node for (node, _), connection in self._conns.items() if connection._requests}
        brokers = filter(None, map(self.cluster.broker_metadata, nodes | {node for node, _ in self._opening}))
        return sorted(f"{broker.host}:{broker.port}" for broker in brokers)

    async def _keep_current(self) -> None:
        await asyncio.gather(self._md_synchronizer(), self._keep_watching())

    async def _keep_watching(self) -> None:
        waited: dict[tuple[Any, int], int] = {}
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            before, waited = waited, {}
            for (node, _), connection in list(self._conns.items()):
                if connection._requests:
                    number, request, _ = connection._requests[0]
                    looks = waited[connection, number] = before.get((connection, number), 0) + 1
                    if looks >= SLOW_LOOKS:
                        self._doubt(node, connection, looks, request.API_KEY in LONG_WAITS)

    def _doubt(self, node: int, connection: Any, looks: int, may_take_long: bool) -> None:
        self.force_metadata_update()
        now = time.monotonic()
        patience, since = self._patience.get(node, (SILENT_LOOKS, now))
        if now - since > FORGIVE_SECONDS:
            patience = SILENT_LOOKS
        if self.cluster.broker_metadata(node) is None:
            _hang_up(connection, CloseReason.CONNECTION_TIMEOUT)
        elif looks >= (LONG_WAIT_LOOKS if may_take_long else patience):
            self._patience[node] = 2 * looks, now  # a slow line must get a large record through in the end
            _silent_at[connection.host, connection.port] = now
            _hang_up(connection, CloseReason.CONNECTION_TIMEOUT)

    async def _get_conn(self, node_id: int, *, group: int = ConnectionGroup.DEFAULT, no_hint: bool = False) -> Any:
        """Unlike aiokafka's, this holds no lock, so that one silent broker does not bar the way to the others."""
        key = node_id, group
        if (connection := self._conns.get(key)) and connection.connected():
            is_suspect = self._opened_at[connection] < _silent_at.get((connection.host, connection.port), 0)
            if connection._requests or not is_suspect:
                return connection
            _hang_up(connection, CloseReason.IDLE_DROP)
        if self._is_closed:
            return None
        if key not in self._opening:
            self._opening[key] = asyncio.create_task(self._connect(key))
            self._opening[key].add_done_callback(lambda _: self._opening.pop(key))
        await asyncio.wait([opening := self._opening[key]])
        return None if opening.cancelled() else opening.result()

    async def _connect(self, key: tuple[int, int]) -> Any:
        if broker := self.cluster.broker_metadata(key[0]):
            attempt = asyncio.create_task(self._open((broker.host, broker.port), on_close=self._on_connection_closed))
            try:
                for _ in range(CONNECT_LOOKS):
                    await asyncio.wait([attempt], timeout=LOOK_SECONDS)
                    if attempt.done():
                        connection = self._conns[key] = attempt.result()
                        self._opened_at[connection], self.connect_error = time.monotonic(), None
                        return connection
                    if self.cluster.broker_metadata(key[0]) is None:
                        break
                    self.force_metadata_update()
            except (OSError, KafkaError) as error:
                self.connect_error = error
            finally:
                attempt.cancel()
        self.force_metadata_update()
        return None

    async def _open(self, address: Address, **more: Any) -> Any:
        limits = {"request_timeout_ms": self._request_timeout_ms, "max_idle_ms": self._connections_max_idle_ms}
        return await create_conn(*address, **self._login, **limits, **more)

    async def _metadata_update(self, cluster_metadata: Any, topics: Iterable[str] | None) -> bool:
        await asyncio.sleep(self._refreshed_at + REFRESH_GAP_SECONDS - time.monotonic())
        try:
            await self._refresh(cluster_metadata, topics)
        except (OSError, KafkaError):
            return False
        finally:
            self._refreshed_at = time.monotonic()
        return True

    async def _refresh(self, cluster_metadata: Any, topics: Iterable[str] | None) -> None:
        # A broker must not make a missing topic: it would get the wrong settings.
        request = MetadataRequest(list(topics or ()), allow_auto_topic_creation=False)
        brokers = random.sample(listed := list(self.cluster.brokers()), len(listed))
        others = dict.fromkeys([*((host, port) for host, port, _ in self.hosts), *self._known.copy()])
        for broker in brokers:
            others.pop((broker.host, broker.port), None)
        asks = [partial(self._ask_listed, broker.nodeId, request) for broker in brokers]
        metadata = await _first_answer(asks + [partial(self._ask_unlisted, address, request) for address in others])
        if not metadata.brokers:
            raise MetadataEmptyBrokerList("it lists no broker")
        cluster_metadata.update_metadata(metadata)
        self._known.update((host, port) for _, host, port, *_ in metadata.brokers)

    async def _ask_listed(self, node: int, request: Any) -> Any:
        metadata = await self.send(node, request)
        self._responsive = node
        return metadata

    async def _ask_unlisted(self, address: Address, request: Any) -> Any:
        async with asyncio.timeout(CONNECT_LOOKS * LOOK_SECONDS):
            connection = await self._open(address)
            try:
                metadata = await connection.send(request)
            finally:
                _hang_up(connection, CloseReason.SHUTDOWN)
        self._responsive = next((node for node, *at in metadata.brokers if tuple(at[:2]) == address), None)
        return metadata


def _hang_up(connection: Any, reason: int) -> None:
    """A polite close would wait for the other side."""
    if connection._writer:
        connection._writer.transport.abort()
    connection.close(reason)


async def _first_answer(asks: Sequence[Callable[[], Awaitable[T]]]) -> T:
    """Each ask begins when the one before has failed or is slow. If all fail, a refusal is the error to tell."""
    left, errors = list(asks), []
    running: set[asyncio.Future[T]] = set()
    try:
        while left or running:
            if left:
                running.add(asyncio.ensure_future(left.pop(0)()))
            head_start = HEAD_START_SECONDS if left else None
            done, running = await asyncio.wait(running, timeout=head_start, return_when=asyncio.FIRST_COMPLETED)
            errors += [error for ask in done if (error := ask.exception())]
            for ask in done:
                if not ask.exception():
                    return ask.result()
        raise max(errors, key=is_refusal)
    finally:
        for ask in running:
            ask.cancel()
