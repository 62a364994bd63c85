"""What is wrong with a user's input, and where."""

from dataclasses import dataclass
from pathlib import Path

SHOWN_FAULTS = 20


@dataclass(frozen=True)
class Fault:
    cause: str
    file: Path | None = None
    line: int | None = None
    field: str | None = None
    sheet: str | None = None  # of a workbook with several

    def __str__(self) -> str:
        where = [str(self.file or ""), self.sheet and f"sheet {self.sheet}", self.line and f"line {self.line}"]
        place = ", ".join(str(part) for part in (*where, self.field) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(Exception):
    """The input or the call is wrong. The command line prints it and exits with 2."""

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:SHOWN_FAULTS]]
        if len(self.faults) > SHOWN_FAULTS:
            lines.append(f"and {len(self.faults) - SHOWN_FAULTS} more faults")
        return "\n".join(lines)
