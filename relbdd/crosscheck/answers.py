"""Answers as text. An answer is a count, or a `bool` that says whether there is a mapping."""

from __future__ import annotations

import re
from decimal import Decimal

_WORDS = {
    **dict.fromkeys(("yes", "true", "sat", "satisfiable"), True),
    **dict.fromkeys(("no", "false", "unsat", "unsatisfiable"), False),
}


def parsed_answer(text: str) -> int | None:
    """None if the text is no answer. Unlike `int`, `Decimal` converts any number of digits."""
    text = text.strip().lower()
    return int(Decimal(text)) if re.fullmatch("-?[0-9]+", text) else _WORDS.get(text)


def answer_text(answer: int | None) -> str:
    if isinstance(answer, bool):
        return "yes" if answer else "no"
    return "" if answer is None else format(Decimal(answer), "f")
