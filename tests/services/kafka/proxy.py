"""A proxy on loopback that lets one broker stand in for another."""

import asyncio
import struct
import threading
from contextlib import contextmanager, suppress

from wardflow_services.local import processes


def _unchanged(_api, frame):
    return frame


@contextmanager
def broker_proxy(
    broker_port, *, tls=None, rewrite=(b"", b""), alter_request=_unchanged, alter_response=_unchanged, silent=()
):
    """Stands in front of the broker, and puts its own port in the broker's metadata.

    It terminates `tls`, which the broker lacks. `rewrite` is some bytes, and as many to put in their place.
    `alter_request` and `alter_response` take Kafka's API key and a frame, and return the frame to pass on.
    A connection whose number is in `silent` stays open, and carries nothing.
    Gives its port and, for each connection, the bytes that the client sent.
    """
    port, sent = processes.free_port(), []
    inner, outer = (b"127.0.0.1" + struct.pack(">i", number) for number in (broker_port, port))

    async def pipe(number, reader, writer, alter):
        with suppress(OSError, asyncio.IncompleteReadError):
            while size := await reader.readexactly(4):
                frame = alter(await reader.readexactly(*struct.unpack(">i", size)))
                if number not in silent:
                    writer.write(struct.pack(">i", len(frame)) + frame.replace(inner, outer).replace(*rewrite))
        writer.close()

    async def carry(from_client, to_client):
        from_broker, to_broker = await asyncio.open_connection("127.0.0.1", broker_port)
        number = len(sent)
        sent.append(frames := [])
        apis = {}  # by correlation id

        def request(frame):
            frames.append(frame)
            api = apis[frame[4:8]] = int.from_bytes(frame[:2])
            return alter_request(api, frame)

        def response(frame):
            return alter_response(apis.pop(frame[:4], None), frame)

        await asyncio.gather(
            pipe(number, from_client, to_broker, request), pipe(number, from_broker, to_client, response)
        )

    async def run():
        async with await asyncio.start_server(carry, "127.0.0.1", port, ssl=tls):
            listening.set()
            await asyncio.to_thread(done.wait)

    listening, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=asyncio.run, args=[run()])
    thread.start()
    listening.wait()
    try:
        yield port, sent
    finally:
        done.set()
        thread.join()
