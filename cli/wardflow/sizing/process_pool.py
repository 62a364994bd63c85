"""Runs a study's steps on every core, and keeps each result so that no step is ever done twice."""

import hashlib
import os
import signal
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, get_type_hints

import loky
import msgspec

from wardflow.errors import InputError
from wardflow.files import write_files
from wardflow.terminal import Progress, announce_compile

PACKAGES = ("wardflow", "wardflow_services", "wardflow_planner", "wardflow_schemas")
LATER_STEPS = 12  # a study of few days still has up to this many trials to run at once

Result = TypeVar("Result")
Kept = TypeVar("Kept")


@cache
def _code_digest() -> str:
    """Part of each step's name, so that steps stored by other code are done again, and never read."""
    digest = hashlib.sha256()
    for package in PACKAGES:
        for source in sorted(Path(str(files(package))).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


class StudyStep(Generic[Result]):
    """A call of a pure function. Its name is a hash of all that the result depends on, so a changed input is seen."""

    def __init__(self, day: str, function: Callable[..., Result], *arguments: object) -> None:
        self.day, self.function, self.arguments = day, function, arguments
        everything = msgspec.json.encode([_code_digest(), function.__name__, arguments])
        self.name = f"{function.__name__}-{hashlib.sha256(everything).hexdigest()[:32]}.json"

    def __call__(self) -> Result:
        try:
            return self.function(*self.arguments)
        except InputError as error:
            raise InputError(f"{self.day}: {error}") from None

    def decoded(self, stored: bytes) -> Result | None:
        try:
            result: Result = msgspec.json.decode(stored, type=get_type_hints(self.function)["return"])
        except msgspec.DecodeError:
            return None
        return result


class ProcessPool:
    """Processes start only if some step is not in `folder` already. With no folder, results are kept in memory."""

    def __init__(self, folder: Path | None, processes: int | None, progress: Progress | None) -> None:
        self.recalled = 0  # steps that an earlier run had done
        self._folder, self._progress = folder, progress
        self._processes = processes or loky.cpu_count()
        self._pool: Any = None
        self._asked: set[str] = set()
        self._done: dict[str, bytes] = {}  # packed; empty where the folder has it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=error is not None)

    def run(self, steps: Sequence[StudyStep[Result]], keep: Callable[[int, Result], Kept]) -> list[Kept]:
        """`keep` is called with each step's index and result as soon as it is done, and picks what to return."""
        alike: dict[str, list[int]] = {}
        for index, step in enumerate(steps):
            alike.setdefault(step.name, []).append(index)
        self._asked.update(alike)
        kept = {}
        self._report()
        for step, result in self._finished([steps[indices[0]] for indices in alike.values()]):
            kept.update({index: keep(index, result) for index in alike[step.name]})
            self._report()
        return [kept[index] for index in range(len(steps))]

    def _report(self) -> None:
        if self._progress:
            self._progress(len(self._done), len(self._asked))

    def _finished(self, steps: Sequence[StudyStep[Result]]) -> Iterator[tuple[StudyStep[Result], Result]]:
        missing = []
        for step in steps:
            kept = step.decoded(self._stored(step.name))
            if kept is None:
                missing.append(step)
            else:
                self.recalled += step.name not in self._done
                self._done.setdefault(step.name, b"")
                yield step, kept
        if missing:
            announce_compile()  # once, and not in every process
        for step, result in self._solve(missing):
            encoded = msgspec.json.encode(result)
            if self._folder:
                write_files(self._folder, {step.name: encoded.decode()})
            self._done[step.name] = b"" if self._folder else zlib.compress(encoded, 1)
            yield step, result

    def _stored(self, name: str) -> bytes:
        """Empty if the step has not been done."""
        if not self._folder:
            return zlib.decompress(self._done[name]) if name in self._done else b""
        try:
            return (self._folder / name).read_bytes()
        except OSError:
            return b""

    def _solve(self, steps: Sequence[StudyStep[Result]]) -> Iterator[tuple[StudyStep[Result], Result]]:
        if self._processes == 1 or (len(steps) <= 1 and not self._pool):
            yield from ((step, step()) for step in steps)
            return
        self._pool = self._pool or loky.ProcessPoolExecutor(
            min(self._processes, max(len(steps), LATER_STEPS)), initializer=_follow_parent, initargs=(os.getpid(),)
        )
        waiting = list(reversed(steps))
        running: dict[Future[Result], StudyStep[Result]] = {}
        while waiting or running:
            try:
                while waiting and len(running) < self._processes:
                    step = waiting.pop()
                    running[self._pool.submit(step)] = step
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
            except loky.BrokenProcessPool as error:
                cause = " ".join(str(error.__cause__ or error).split())
                raise InputError(
                    f"a process of the study died: {cause}",
                    "run the study again and it resumes; if memory was short, give fewer --jobs",
                ) from None


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
