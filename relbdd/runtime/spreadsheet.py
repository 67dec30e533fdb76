"""CSV in which a name stays text when a spreadsheet opens it."""

from __future__ import annotations

import re
from collections.abc import Iterable

# Apostrophes in front count too, so that two names never come out the same.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NUMBER = re.compile(r"-(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?)")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|\A(?:[\s#%]|\Z)|\s\Z')


def as_text(value: object) -> str:
    """The value, behind an apostrophe if a spreadsheet would take it for a formula."""
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def cell(value: object) -> str:
    if type(value) is int:
        return str(value)
    text = as_text(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def line(values: Iterable[object]) -> str:
    return ",".join(map(cell, values)) + "\n"
