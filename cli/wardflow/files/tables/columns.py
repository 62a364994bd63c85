"""The columns that a kind of file has, and where a header puts them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from wardflow.files.values.names import quoted
from wardflow.files.values.numbers import word_key

_OTHER_SPELLINGS = {"meters": "metres", "weekday": "weekdays"}


@dataclass(frozen=True)
class TableFormat:
    """The columns that a kind of file has, and what a mapping says about one file of that kind."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    incidental: tuple[str, ...] = ()  # optional too, but a title that resembles one is not taken for a typo
    choices: tuple[tuple[str, ...], ...] = ()  # of optional columns; a file needs one of each choice
    titles: Mapping[str, str] = field(default_factory=dict)  # the file's own title for a column
    defaults: Mapping[str, str] = field(default_factory=dict)  # for an empty or missing cell
    ignored: Collection[str] = ()  # titles that are left unread on purpose
    encoding: str | None = None
    sheet: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return *self.required, *self.optional, *self.incidental

    @property
    def least_columns(self) -> int:
        return len({self.key(column) for column in self.required}) + len(self.choices)

    def title(self, column: str) -> str:
        return self.titles.get(column, column)

    def key(self, column: str) -> str:
        return title_key(self.title(column))

    def ignores(self, title: str) -> bool:
        return title_key(title) in map(title_key, self.ignored)

    def count_needed(self, titles: list[str]) -> int:
        """How many of the columns that a file needs are among these."""
        keys = set(map(title_key, titles))
        chosen = sum(any(self.key(column) in keys for column in choice) for choice in self.choices)
        return len(keys & {self.key(column) for column in self.required}) + chosen


def title_key(title: str) -> str:
    key = word_key(title).lstrip("#")
    return _OTHER_SPELLINGS.get(key, key)


def match_columns(titles: list[str], table_format: TableFormat) -> tuple[dict[str, int], list[str]]:
    """Each column's position, and what is wrong with the header."""
    keys = ["" if table_format.ignores(title) else title_key(title) for title in titles]
    positions = {
        name: keys.index(table_format.key(name)) for name in table_format.columns if table_format.key(name) in keys
    }
    faults = [f"the column {titles[at]!r} is there twice" for at in positions.values() if keys.count(keys[at]) > 1]
    choices = [*((column,) for column in table_format.required), *table_format.choices]
    missing = [choice for choice in choices if not any(column in positions for column in choice)]
    answered = {column for choice in choices if choice not in missing for column in choice}
    for title, key in zip(titles, keys, strict=True):
        if not key or keys.index(key) in positions.values():
            continue
        for column in (*table_format.required, *table_format.optional):
            settled = column in positions or column in table_format.defaults or column in answered
            if _near_miss(key, table_format.key(column), settled=settled):
                meant = table_format.title(column)
                faults.append(f"the column {quoted(title)} looks like a slip for {meant!r}; correct or rename it")
                missing = [choice for choice in missing if column not in choice]
                break
    for first, *others in missing:
        instead = f"; {' or '.join(map(repr, others))} would do too" if others else ""
        faults.append(f"the column {table_format.title(first)!r} is missing{instead}")
    return positions, list(dict.fromkeys(faults))


def advice_on_unread(titles: list[str], lacking: Sequence[str]) -> str:
    """The end of a warning. `lacking` are the columns that the file could have, but has not."""
    slips = [
        f"if {quoted(title)} means {column}, write that"
        for title in titles
        for column in lacking
        if _near_miss(title_key(title), title_key(column), settled=False)
    ]
    if slips and len(slips) == len(titles):
        return "".join(f"; {slip}" for slip in slips)
    return f"; other titles that are read: {', '.join(lacking)}" if lacking else ""


def _near_miss(key: str, column: str, *, settled: bool) -> bool:
    """Whether a title looks like a typo for `column`. `release note` does, unless `release` is `settled` already."""
    likeness = SequenceMatcher(None, key[:100], column).ratio()
    if settled:
        return likeness > 0.9 and not key.startswith(column)
    return likeness >= 0.75 or (min(len(key), len(column)) >= 4 and (column in key or column.startswith(key)))
