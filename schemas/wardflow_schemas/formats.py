"""How what an earlier version stored is brought up to date. The steps themselves are in `internal/migrations.py`.

A stored struct has a field `format` and a class variable `history`. When `codec` cannot read one as it stands, it
reads the bytes as plain dicts and lists, passes them through `migrated`, and tries again.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, get_args

from msgspec import inspect

from wardflow_schemas.errors import TooNew, Unreadable

Fields = dict[str, Any]
Migration = Callable[[Fields], None]  # changes the fields in place, from one format to the next


class FormatHistory:
    """The formats that one kind of record has had: the first step leads from 1 to 2, the second from 2 to 3."""

    def __init__(self, name: str, *steps: Migration) -> None:
        self.name, self._steps = name, steps
        self.current = len(steps) + 1

    def migrate(self, fields: Fields, stated: object) -> None:
        """From the `stated` format to the current one."""
        if not isinstance(stated, int) or stated < 1:
            raise Unreadable(f"{self.name} has no valid format - at `$.format`")
        if stated > self.current:
            known = f"this version of Wardflow reads none above {self.current}"
            raise TooNew(f"{self.name} has format {stated}, and {known} - at `$.format`")
        for number, step in enumerate(self._steps[stated - 1 :], stated):
            try:
                step(fields)
            except (LookupError, TypeError, ValueError) as error:
                raise Unreadable(f"{self.name} of format {number} is damaged: {error!r}") from error


def same_fields(fields: Fields) -> None:
    """The step to a format that is there only to stop older readers."""


@cache
def has_history(kind: Any) -> bool:
    return any(hasattr(each, "history") for each in get_args(kind) or (kind,))


def migrated(content: Any, kind: Any) -> Any:
    """`content`, with every stored struct in it brought to its current format: the outer ones first."""
    _migrate(content, _shape(kind))
    return content


@cache
def _shape(kind: Any) -> inspect.Type:
    return inspect.type_info(kind)


def _migrate(content: Any, shape: inspect.Type) -> None:
    match shape, content:
        case inspect.StructType() as struct, dict() if (
            not struct.tag_field or content.get(struct.tag_field) == struct.tag
        ):
            if history := getattr(struct.cls, "history", None):
                history.migrate(content, content.get("format", 1))
                content["format"] = history.current
            for field in struct.fields:
                _migrate(content.get(field.encode_name), field.type)
        case inspect.UnionType(types=members), dict() | list():
            for member in members:
                _migrate(content, member)
        case inspect.CollectionType(item_type=item), list():
            for each in content:
                _migrate(each, item)
        case inspect.DictType(value_type=item), dict():
            for each in content.values():
                _migrate(each, item)
        case inspect.Metadata(type=inner), _:
            _migrate(content, inner)
