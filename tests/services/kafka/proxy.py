"""A proxy on loopback that lets the development broker stand in for another."""

import asyncio
import struct
import threading
from contextlib import contextmanager, suppress

from wardflow_services.local import processes


@contextmanager
def broker_proxy(broker_port, *, tls=None, rewrite=(b"", b"")):
    """Stands in front of the broker, and puts its own port in the broker's metadata.

    It terminates `tls`, which the broker lacks. `rewrite` is some bytes, and as many to put in their place.
    Gives its port and, for each connection, the bytes that the client sent.
    """
    port, sent = processes.free_port(), []
    inner, outer = (b"127.0.0.1" + struct.pack(">i", number) for number in (broker_port, port))

    async def pipe(reader, writer, note):
        with suppress(OSError, asyncio.IncompleteReadError):
            while size := await reader.readexactly(4):
                frame = await reader.readexactly(*struct.unpack(">i", size))
                note(frame)
                writer.write(size + frame.replace(inner, outer).replace(*rewrite))
        writer.close()

    async def carry(from_client, to_client):
        from_broker, to_broker = await asyncio.open_connection("127.0.0.1", broker_port)
        sent.append(frames := [])
        await asyncio.gather(pipe(from_client, to_broker, frames.append), pipe(from_broker, to_client, len))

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
