"""The faults and warnings of a reading, gathered so that a user sees them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from wardflow.errors import Fault, InputError
from wardflow.input_warnings import announce

MAX_FAULTS = 1000


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= MAX_FAULTS:
            raise InputError(*self.faults, Fault(f"reading stopped after {MAX_FAULTS:,} faults", fault.file))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the faults of a step that cannot go on, and carry on with the next."""
        try:
            yield
        except InputError as error:
            known = set(self.faults)
            self.faults += [fault for fault in error.faults if fault not in known]

    def raise_faults(self) -> None:
        """End a reading. Its warnings are announced either way, since one of them may explain a fault."""
        announce(in_file_order(self.warnings))
        if self.faults:
            raise InputError(*in_file_order(self.faults))


def in_file_order(faults: list[Fault]) -> list[Fault]:
    files = list(dict.fromkeys((fault.file, fault.sheet) for fault in faults))
    return sorted(dict.fromkeys(faults), key=lambda fault: (files.index((fault.file, fault.sheet)), fault.line or 0))
