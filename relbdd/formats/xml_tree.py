"""XML as arrays of elements, for GraphML and GEXF. No entity is ever expanded.

Expat calls Python for each element, which makes reading over three times as slow
(experiments.graphml). So it reads only the prolog, where entities are declared, and puts a fault
into words.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.formats.text import Text, quoted
from relbdd.graphs.columns import Codes
from relbdd.runtime import budget, maxima
from relbdd.runtime.errors import GraphFormatError

Elements: TypeAlias = NDArray[np.int32]
Words: TypeAlias = NDArray[np.int32]  # Pieces of the file, by number.
NO_WORD = -1

_ENTITY_FAULT, _NESTING_FAULT = 1, 2  # As in _native/xml/tree.hpp.
_ENTITY = "this uses an XML entity of its own, which relbdd never expands."
_BYTES_BETWEEN_POLLS = 1 << 20  # Expat needs about ten milliseconds for them.


class _RootFound(Exception):
    """Stops expat at the end of the prolog."""


class Document:
    """A parsed file whose root has the tag of the format `name`."""

    def __init__(self, text: Text, name: str) -> None:
        self.text = text
        self.root: Elements = np.zeros(1, np.int32)
        # XML allows nothing before its declaration, but blank lines there do no harm.
        self._first = self._root_offset = len(text.data) - len(text.data.lstrip())
        if self._first == len(text.data):
            raise text.error(1, "the file is empty.")
        defaults = self._read_prolog()
        body = memoryview(text.data)[self._root_offset :]
        try:
            self.tree = _native.XmlTree(budget.native(), body, maxima.MAX_NESTING, defaults)
        except ValueError as fault:
            cause, offset = fault.args
            line = text.line_at(min(self._root_offset + offset, len(text.data) - 1))
            if cause == _NESTING_FAULT:
                text.check_nesting(line, maxima.MAX_NESTING + 1)
            if cause == _ENTITY_FAULT:
                raise text.error(line, _ENTITY) from None
            self._feed(expat.ParserCreate("utf-8"))
            raise text.error(line, "the XML is damaged.") from None
        if (tag := self.tree.tag(0)) != name.lower():
            raise self.error(0, f"this XML is {quoted(tag)}, not {name}.")

    def _read_prolog(self) -> Sequence[Sequence[str]]:
        """Find the root. Returns the tag, name and value of each attribute that has a default."""
        parser = expat.ParserCreate("utf-8")
        defaults = []

        def declare(tag: str, name: str, _: object, value: str | None, __: object) -> None:
            if value is not None:
                defaults.append((tag, name, value))

        def refuse(*_: object) -> None:
            raise self.text.error(self.text.line_at(self._first + parser.CurrentByteIndex), _ENTITY)

        def stop(*_: object) -> None:
            self._root_offset += parser.CurrentByteIndex
            raise _RootFound

        parser.AttlistDeclHandler = declare
        parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
        parser.StartElementHandler = stop
        with suppress(_RootFound):
            self._feed(parser)
        return defaults

    def _feed(self, parser: expat.XMLParserType) -> None:
        data = self.text.data
        try:
            for offset in range(self._first, len(data), _BYTES_BETWEEN_POLLS):
                budget.poll()
                parser.Parse(data[offset : offset + _BYTES_BETWEEN_POLLS], False)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is damaged ({expat.ErrorString(error.code)})."
            raise self.text.error(
                self.text.line_at(self._first) - 1 + error.lineno, cause
            ) from None

    def line(self, element: int) -> int:
        return self.text.line_at(self._root_offset + self.tree.offset(int(element)))

    def error(self, element: int, cause: str) -> GraphFormatError:
        return self.text.error(self.line(element), cause)

    def children(self, parents: Elements, *path: str) -> Elements:
        """The elements that these tags lead to, one level a tag. Other namespaces are skipped."""
        for tag in path:
            parents = self.tree.find(parents, tag, False)[0]
        return parents

    def distinct(self, words: Words) -> tuple[Codes, list[str | None]]:
        """A code for each word, and the text of each code; the last is None, for `NO_WORD`."""
        codes = self.tree.codes(words)
        examples = np.full(codes.max(initial=NO_WORD) + 2, NO_WORD, np.int32)
        examples[codes] = words
        codes[codes == NO_WORD] = len(examples) - 1
        return codes, self.tree.strings(examples)

    def strings(self, elements: Elements, attribute: str) -> list[str | None]:
        return self.tree.strings(self.tree.attribute(elements, attribute))
