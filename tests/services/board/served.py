"""The real board on a loopback port, in front of an in-process site whose clock the test moves."""

import asyncio
import json
import threading
import time
from contextlib import contextmanager
from http.client import HTTPConnection

from aiohttp import web
from msgspec.structs import replace

from tests.support.live_site import LiveSite
from wardflow_services.board.http import Board
from wardflow_services.messaging.errors import Unreachable


class Served:
    """`bind` is only what the board is told. It always listens on loopback."""

    def __init__(self, loop, site, bind, token):
        self.site = site or LiveSite(began=int(time.time()))
        self.broker_up = self.fixer_up = True
        self.sent, self.port, self._runner = [], 0, None
        self._loop, self._access = loop, {"bind": bind, "token": token}
        self.start()

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def start(self):
        async def listen():
            app = web.Application()
            self.board.add_routes(app)
            app.router.add_get("/readyz", self._ready)
            self._runner = web.AppRunner(app, shutdown_timeout=0.1)
            await self._runner.setup()
            await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
            return self._runner.addresses[0][1]

        self.board, self._shown = Board(send=self._send, **self._access), 0
        self.catch_up()
        self.port = self._run(listen())
        self.url = f"http://127.0.0.1:{self.port}"

    def stop(self):
        self._run(self._runner.cleanup())

    async def _ready(self, _request):
        return web.json_response({"board": "ok" if self.broker_up else "the broker is away"})

    async def _send(self, records):
        if not self.broker_up:
            raise Unreachable("the broker is away")
        self.sent += records
        for record in records if self.fixer_up else ():
            self.site.write(record.value)
        await self._catch_up()

    async def _catch_up(self):
        self.site.run_to(self.site.now + 1.5)  # views come a second apart
        for record in self.site.records[self._shown :]:
            if record.topic in self.board.follows:
                self.board.see(replace(record, timestamp=int(time.time() * 1000)))
        self._shown = len(self.site.records)

    def catch_up(self):
        self._run(self._catch_up())

    def see(self, *records):
        for record in records:
            self._loop.call_soon_threadsafe(self.board.see, record)

    def ask(self, method, path, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, json.loads(response.read())
        finally:
            connection.close()

    def get(self, path):
        return self.ask("GET", path)[1]

    def post(self, message, headers=None):
        body = message if isinstance(message, bytes) else json.dumps(message)
        return self.ask("POST", "/requests", body, {"Content-Type": "application/json"} | (headers or {}))

    def request(self, name="R1", destination="B"):
        task = {"from": "A", "to": destination, "earliest": self.site.instant(600), "latest": self.site.instant(900)}
        return {"type": "transport-requested", "site": "ward", "request": name, "cart_type": "linen", "tasks": [task]}


@contextmanager
def served(site=None, *, bind="127.0.0.1", token=None):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    board = Served(loop, site, bind, token)
    try:
        yield board
    finally:
        board.stop()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
