"""Names as people type them: in any case, padded, and in any Unicode form."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_schemas.spelling import nearest_name

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile(r" *[^\S ]\s*")  # a tab, a line break, a space that does not break
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_TYPOGRAPHY = str.maketrans("‘’“”‐–—−", "''\"\"----")  # what autocorrect makes of quotes and hyphens


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else _INVISIBLE.sub("", text).strip()


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """Equal for two spellings of one name."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", trimmed(name)).casefold())
    return " ".join(folded.translate(_TYPOGRAPHY).split())


def as_text(name: str) -> str:
    """The cell that a spreadsheet shows as this name and does not run. `parse_name` undoes it."""
    return f"'{name}" if _FORMULA.match(name) else name


def parse_name(cell: str) -> str:
    name = unicodedata.normalize("NFC", trimmed(cell))
    if name.startswith("'") and _FORMULA.match(name):
        name = name[1:].strip()
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"{quoted(name)} is longer than the limit of {MAX_NAME_LENGTH} characters")
    if not name:
        raise ValueError("is empty")
    if "\ufffd" in name:
        raise ValueError(f"{quoted(name)} has lost a letter in an earlier conversion; export the file again as UTF-8")
    return _ODD_SPACE.sub(" ", name)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


class Names:
    """The names that a site knows, found by any spelling."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_key = {name_key(name): name for name in names}
        self._hints: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._by_key

    def __len__(self) -> int:
        return len(self._by_key)

    def spelling(self, name: str) -> str:
        """The site's spelling; an unknown name stays as it is."""
        return self._by_key.get(name_key(name), name)

    def hint(self, name: str) -> str:
        """The end of a message about an unknown name."""
        if name not in self._hints:  # a log may repeat one unknown name in thousands of rows
            self._hints[name] = self._nearest(name)
        return self._hints[name]

    def _nearest(self, name: str) -> str:
        if (nearest := nearest_name(name, self._by_key.values(), key=name_key)) is not None:
            return f"; the nearest known name is {nearest!r}"
        return f"; known are {', '.join(self._by_key.values())}" if 0 < len(self._by_key) <= 12 else ""
