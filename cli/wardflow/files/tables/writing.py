"""Output that is written whole or not at all, and that a spreadsheet shows as text."""

import csv
import io
import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from wardflow.errors import Fault, InputError
from wardflow.files.values.names import as_text


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Strings that a spreadsheet would run get a leading apostrophe, which the readers take off again."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def require_writable(folder: Path) -> None:
    """Fail now, and not after a long search. Leaves nothing behind."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=nearest):
            pass
    except OSError as error:
        raise InputError(Fault(f"cannot be written to: {error.strerror}", folder)) from None


def write_new_files(folder: Path, files: Mapping[str, str]) -> None:
    """For files that a user goes on to edit, and that must never be replaced."""
    if taken := [folder / name for name in files if (folder / name).exists()]:
        raise InputError(*(Fault("is already there; choose another folder", path) for path in taken))
    write_files(folder, files)


def write_files(folder: Path, files: Mapping[str, str | bytes], *, remove: Iterable[Path] = ()) -> None:
    """Write every file beside its target first, so that a full disk or Ctrl-C leaves earlier results intact.

    The files in `remove` go in the same step in which the new ones take their place.
    """
    drafts: dict[Path, Path] = {}
    made: list[Path] = []
    target = folder
    try:
        for name, text in files.items():
            target = folder / name
            if target.is_dir():
                raise InputError(Fault("is a folder, so the file of that name cannot be written", target))
            made += [path for path in reversed(target.parents) if not path.exists()]
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}.part")
            with drafts[target].open("wb") as file:
                file.write(text if isinstance(text, bytes) else text.encode(errors="backslashreplace"))
                file.flush()
                os.fsync(file.fileno())
        with _uninterrupted():
            for target in remove:
                target.unlink(missing_ok=True)
            for target, draft in drafts.items():
                draft.replace(target)
    except BaseException as error:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise InputError(Fault(f"cannot be written: {error.strerror}", target)) from None
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM, which would otherwise leave one run's schedule beside another's summary."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
