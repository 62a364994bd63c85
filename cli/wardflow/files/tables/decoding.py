"""A file's bytes as text."""

import codecs
import re
from collections.abc import Collection
from pathlib import Path

from wardflow.errors import Fault, InputError
from wardflow.files.tables.findings import Findings
from wardflow.files.values.names import name_key, quoted

MAX_FILE_BYTES = 64 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    "\ufeff".encode("gb18030"): "gb18030",
}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
# Rare signs, long runs of accents, and what UTF-8 looks like when read as Windows-1252.
_NOT_WESTERN = re.compile(r"[ƒ†‡ˆ‰˜¢¤¥¦¨¬¯¶¸¹Ðð÷Þþ]|[^\x00-\x7f\xa0]{4}|[ÂÃ][\xa0-\xbf€‚„…Š‹ŒŽ‘’“”•–—™š›œžŸ]|â€")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(Fault("there is no such file", path)) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", path)) from None
    except ValueError:
        raise InputError(Fault("is not a file name", path)) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(Fault(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB", path))
    return data


def decode(
    path: Path,
    data: bytes,
    *,
    encoding: str | None = None,
    expected: Collection[str] = (),
    findings: Findings | None = None,
) -> str:
    """The text, with `\\n` for every line end. `expected` names help to tell one code page from another."""
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(Fault(f"is not valid {encoding}; save the file again as UTF-8", path, line)) from None
        text = _decode_code_page(path, data, line, expected, findings or Findings())
    if "\0" in text:
        raise InputError(Fault("holds bytes that are not text; save the file again as UTF-8", path))
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > len(data[:4096]) / 8:  # UTF-16 spells each ASCII character with a zero byte
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(path: Path, data: bytes, line: int, expected: Collection[str], findings: Findings) -> str:
    """Windows-1252 or GB18030. Most files are valid in both, so the text has to show which it is."""
    western, chinese = _decoded(data, "cp1252"), _decoded(data, "gb18030")
    telling = [name_key(name) for name in expected if not name.isascii()]
    if telling:
        samples = [name_key.__wrapped__(text[:200_000]) for text in (western, chinese)]
        western_hits, chinese_hits = (sum(name in sample for name in telling) for sample in samples)
        if western_hits != chinese_hits:
            return western if western_hits > chinese_hits else chinese
    looks_western = bool(western) and not _NOT_WESTERN.search(western)
    if looks_western != _looks_chinese(chinese):
        if not looks_western:
            sample = quoted("".join(_NOT_ASCII.findall(chinese[:200_000])[:6]))
            cause = f"is not UTF-8, and is guessed to be Chinese (GB18030), as in {sample}; if not, save it as UTF-8"
            findings.warnings.append(Fault(cause, path, line))
        return western if looks_western else chinese
    doubt = "could be Windows-1252 or GB18030" if looks_western else "is not UTF-8, UTF-16, Windows-1252 or GB18030"
    raise InputError(Fault(f"the text {doubt}; save the file as UTF-8", path, line))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _looks_chinese(text: str) -> bool:
    """Whether most of its characters are the punctuation and the 3,755 everyday characters of GB2312."""
    codes = [
        character.encode("gb18030") for character in _NOT_ASCII.findall(text[:200_000]) or _NOT_ASCII.findall(text)
    ]
    everyday = sum((0xA1 <= code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7) and code[1] >= 0xA1 for code in codes)
    korean = len(set(codes)) >= 12 and max(codes) < b"\xc9"  # its code page fills only the first part of that range
    return everyday > 0.7 * len(codes) and not korean
