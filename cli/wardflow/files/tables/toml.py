"""TOML files, read key by key so that every fault is named with its line."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import msgspec

from wardflow.errors import Fault, InputError
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.tables.findings import Findings
from wardflow.files.values.names import Names, quoted

Keys = tuple[str, ...]

_SECTION = re.compile(r"\s*\[([^\[\]]+)\]\s*(#.*)?$")
_KEY_PART = re.compile(r'"([^"]*)"|\'([^\']*)\'|([\w-]+)')
_SYNTAX = 'write key = "text" or key = 1.5, with straight quotation marks and / in paths'
_PLAIN_WORDS = {
    " | null": "",
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text in quotation marks",
    "`array`": "a list",
    "`object`": "a section",
    "`bool`": "true or false",
    ">=": "of at least",
    "<=": "of at most",
    ">": "above",
    "<": "below",
}


class TomlFile:
    def __init__(self, path: Path, findings: Findings) -> None:
        self.path, self.findings = path, findings
        self._text = decode(path, read_bytes(path), findings=findings)
        try:
            self.values = tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            raise InputError(self._syntax_fault(str(error))) from None

    def fault(self, keys: Keys, cause: str) -> None:
        self.findings.add(Fault(cause, self.path, self._line_of(keys), f"key {'.'.join(keys)}"))

    def warn(self, keys: Keys, cause: str) -> None:
        self.findings.warnings.append(Fault(cause, self.path, self._line_of(keys), f"key {'.'.join(keys)}"))

    def numbers(self, at: Keys = ()) -> Iterator[tuple[Keys, float]]:
        """Every number of the file, or of one section, with its keys."""
        for key, value in reduce(getitem, at, self.values).items():
            if isinstance(value, dict):
                yield from self.numbers((*at, key))
            elif isinstance(value, int | float):
                yield (*at, key), value

    def typed(self, keys: Keys) -> str:
        """A number as the file spells it."""
        line = self._text.split("\n")[(self._line_of(keys) or 1) - 1]
        found = re.search(rf"(?<![\w-]){re.escape(keys[-1])}[\"']?\s*=\s*([\w.+-]+)", line)
        return found[1] if found else ""

    def section(
        self, at: Keys, values: Mapping[str, Any], types: Mapping[str, Any], required: Collection[str] = ()
    ) -> dict[str, Any]:
        """The values that have their right type. An unknown key is a fault, so no typo falls back on a default."""
        good = {}
        for key, value in values.items():
            if key not in types:
                self.fault((*at, key), f"is not a setting{' of this section' if at else ''}{Names(types).hint(key)}")
                continue
            try:
                good[key] = msgspec.convert(_whole_if_exact(value), types[key])
            except msgspec.ValidationError as error:
                self.fault((*at, key), _type_fault(value, types[key], str(error)))
        for key in required:
            if key not in values:
                self.fault((*at, key), "is missing")
        return good

    def struct(
        self, at: Keys, values: Mapping[str, Any], kind: type[msgspec.Struct], subsections: Collection[str] = ()
    ) -> dict[str, Any]:
        """A section with the fields of `kind`. Its `subsections` are left for the caller to read key by key."""
        fields = msgspec.structs.fields(kind)
        types = {field.name: dict if field.name in subsections else field.type for field in fields}
        return self.section(at, values, types, [field.name for field in fields if field.required])

    def _line_of(self, keys: Keys) -> int | None:
        """The line that sets the key, or else the one that opens its section."""
        section: Keys = ()
        lines: dict[Keys, int] = {}
        for number, line in enumerate(self._text.split("\n"), start=1):
            if header := _SECTION.match(line):
                section = _key_parts(header[1])
                lines.setdefault(section, number)
                lines.setdefault(section[:1], number)
            elif "=" in line and not line.lstrip().startswith("#"):
                lines.setdefault(section + _key_parts(line.partition("=")[0]), number)
        return next((lines[keys[:depth]] for depth in range(len(keys), 0, -1) if keys[:depth] in lines), None)

    def _syntax_fault(self, message: str) -> Fault:
        located = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
        if not located:
            return Fault(f"is not valid TOML: {message}", self.path)
        typed = self._text.split("\n")[int(located[2]) - 1]
        line, advice = typed.strip(), _SYNTAX
        if "\xa0" in typed:
            advice = "it has a no-break space, as text pasted from a document does; type the line again"
        return Fault(f"{quoted(line)} is not valid TOML ({located[1]}); {advice}", self.path, int(located[2]))


def _key_parts(text: str) -> Keys:
    return tuple("".join(groups) for groups in _KEY_PART.findall(text))


def _whole_if_exact(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _type_fault(value: object, kind: Any, message: str) -> str:
    shown = quoted(value) if isinstance(value, str) else quoted(str(value))[1:-1]
    if get_origin(kind) is Literal:
        return f"{shown} is not one of {', '.join(get_args(kind))}"
    wanted = re.split(", got| - at", message)[0].removeprefix("Expected ")
    for technical, plain in _PLAIN_WORDS.items():
        wanted = wanted.replace(technical, plain)
    return f"is {shown}, but needs {wanted}"
