"""What an import left out or guessed. It is said in the terminal and again in the site file."""

from collections.abc import Collection, Iterator


class Remarks:
    def __init__(self) -> None:
        self._by_title: dict[str, list[str]] = {"Left out": [], "Guessed": [], "To know": []}

    def leave_out(self, remark: str) -> None:
        self._by_title["Left out"].append(remark)

    def guess(self, remark: str) -> None:
        self._by_title["Guessed"].append(remark)

    def note(self, remark: str) -> None:
        self._by_title["To know"].append(remark)

    def lines(self) -> Iterator[str]:
        for title, remarks in self._by_title.items():
            if remarks:
                yield f"{title}:"
                yield from (f"- {remark}" for remark in remarks)


def listed(names: Collection[str], most: int = 8) -> str:
    shown = ", ".join(map(repr, sorted(names)[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
