"""What the text formats share: decoding a file as it was saved, and pointing at its lines."""

from __future__ import annotations

import codecs
import io
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import SupportsInt, TypeVar

from relbdd.runtime import budget, maxima
from relbdd.runtime.errors import GraphFormatError
from relbdd.runtime.watchdog import watched

T = TypeVar("T")

_CHUNK = 1 << 20
_USUAL_COMPRESSION = 20

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark is a prefix of this one.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ARCHIVES = {
    rb"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV.",
    rb"BZh[1-9]1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd": "compressed, but not by gzip. Unpack it.",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")
# Joined files leave byte-order marks inside; web pages leave zero-width and no-break spaces.
_INVISIBLE = {"\ufeff": b"", "\u200b": b"", "\xa0": b" ", "\u202f": b" "}


@dataclass(frozen=True)
class Text:
    """A file's content as UTF-8, each line ended by a line feed."""

    name: str
    data: bytes
    place: str = "line {}"  # How a message spells a position.
    multigraph: bool = False  # Whether the user wants an edge that is given again to be one more.
    rows_are_arcs: bool = False  # Whether a table is directed if nothing else decides that.

    def error(self, line: SupportsInt | None, cause: str) -> GraphFormatError:
        where = "" if line is None else f", {self.place.format(int(line))}"
        return GraphFormatError(f"{self.name}{where}: {cause}")

    def warn(self, line: SupportsInt, doubt: str) -> None:
        warnings.warn(f"{self.name}, line {int(line)}: {doubt}", stacklevel=2)

    def check_nesting(self, line: int | None, depth: int) -> None:
        if depth > maxima.MAX_NESTING:
            raise self.error(line, f"this is nested more than {maxima.MAX_NESTING} levels deep.")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        for number, line in enumerate(polled(io.BytesIO(self.data)), start=1):
            if not line.isspace():
                yield number, line[:-1].decode()

    def without_comments(self) -> Text:
        """Blank out whatever follows a `#` or `%` that starts a word; lines keep their numbers."""
        if b"#" not in self.data and b"%" not in self.data:
            return self
        return replace(self, data=re.sub(rb"[#%](?<!\S.).*", b"", self.data))


@contextmanager
def reading_stage() -> Iterator[None]:
    """A reader may be deep in a library or wait on a pipe, so a timer watches any limits."""
    with budget.Budget(), watched() if budget.current().asked_for else nullcontext():
        budget.stage("reading the graphs")
        yield


def polled(items: Iterable[T]) -> Iterator[T]:
    """The items, with a look at the budget now and then."""
    for done, item in enumerate(items, start=1):
        if not done % 4096:
            budget.poll()
        yield item


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%"))


def quoted(value: str) -> str:
    """A piece of a file, made short and printable for a message."""
    return repr(value if len(value) <= 40 else value[:37] + "...")


def read_text(path: str) -> Text:
    """Read a file, or standard input for "-", whatever its compression, encoding and line ends."""
    return decoded(read_raw(path))


def read_raw(path: str) -> Text:
    """The bytes of a file, decompressed but not yet decoded."""
    if path == "-":
        name, data = "standard input", sys.stdin.buffer.read()
    else:
        with open(path, "rb") as file:
            name, data = path, file.read()
    if data.startswith(b"\x1f\x8b"):
        data = _decompress(name, data)
    return Text(name, data)


def decoded(raw: Text) -> Text:
    name, data = raw.name, raw.data
    for opening, kind in _ARCHIVES.items():
        if re.match(opening, data):
            raise raw.error(None, f"this is {kind}")
    if declared := _XML_ENCODING.match(data, 0, 4096):
        data = _as_declared(raw, declared[1].decode())
    if not data.isascii() or b"\0" in data:
        data = unicodedata.normalize("NFC", _decode(name, data)).encode()
        for character, replacement in _INVISIBLE.items():
            data = data.replace(character.encode(), replacement)
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.
    _check_line_lengths(Text(name, data))
    return Text(name, data if data.endswith(b"\n") else data + b"\n")


def _as_declared(raw: Text, encoding: str) -> bytes:
    """XML as UTF-8, given the encoding that it declares in ASCII."""
    if re.match(r"(?i)utf[-_]?(8|16|32)|ucs|unicode|(us-)?ascii", encoding):
        return raw.data  # The bytes themselves tell these apart.
    if not raw.data.isascii():
        with suppress(UnicodeDecodeError):
            raw.data.decode()  # An editor that saves as UTF-8 leaves the declaration as it was.
            raw.warn(1, f"this declares {encoding}, but its bytes are UTF-8, and were read so.")
            return raw.data
    try:
        return raw.data.decode(encoding).encode()
    except LookupError:
        if raw.data.isascii():
            return raw.data
        raise raw.error(1, f"the encoding {encoding} is unknown. Save it as UTF-8.") from None
    except UnicodeError as error:
        line = raw.line_at(getattr(error, "start", 0))
        cause = f"this is not {encoding}, as the file declares. Correct the declaration."
        raise raw.error(line, cause) from None


def _check_line_lengths(text: Text) -> None:
    start, most = 0, maxima.MAX_LINE_BYTES
    while len(text.data) - start > most:
        if (end := text.data.rfind(b"\n", start, start + most + 1)) < 0:
            raise text.error(text.line_at(start), f"the line is longer than {most:,} bytes.")
        start = end + 1


def _decompress(name: str, data: bytes) -> bytes:
    """What grows more than usual is measured before it is kept, so a refusal takes no room."""
    content, chunks = io.BytesIO(), _chunks(name, data)
    for chunk in chunks:
        content.write(chunk)
        if content.tell() > _USUAL_COMPRESSION * len(data) + _CHUNK:
            budget.require(sum(map(len, _chunks(name, data))))
            break
    content.writelines(chunks)
    return content.getvalue()


def _chunks(name: str, data: bytes) -> Iterator[bytes]:
    import gzip
    import zlib

    size, most = 0, maxima.MAX_DECOMPRESSED_BYTES
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while chunk := file.read(_CHUNK):
                if (size := size + len(chunk)) > most:
                    raise GraphFormatError(
                        f"{name}: it decompresses to more than {most:,} bytes. "
                        "If that is right, decompress it first."
                    )
                budget.poll()
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise GraphFormatError(f"{name}: the gzip data is damaged ({error}).") from None


def _decode(name: str, data: bytes) -> str:
    encoding = _unicode_encoding(data)
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise GraphFormatError(
                f"{name}: byte {error.start} is not valid {encoding.upper()}; is the file cut off?"
            ) from None
        return _decode_legacy(Text(name, data), error.start)
    _refuse_binary(name, content)
    return content


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero high bytes of digits and separators.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 8 * min(even, odd) and max(even, odd) * 16 > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_legacy(raw: Text, offset: int) -> str:
    """Give every stray byte a letter, so that names stay apart whatever the code page was.

    What is valid UTF-8 is read as such: a file may be joined from parts in two encodings.
    """
    letters = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
    content = raw.data.decode("utf-8", "surrogateescape").translate(letters)
    _refuse_binary(raw.name, content)
    raw.warn(
        raw.line_at(offset),
        "this is not UTF-8, so it was read as Windows-1252. "
        "If names come out wrong, save it as UTF-8.",
    )
    return content


def _refuse_binary(name: str, content: str) -> None:
    if "\0" in content:
        raise GraphFormatError(
            f"{name}: this is a binary file. "
            "Save the graph as text, or if it is MIVIA use --format mivia."
        )
