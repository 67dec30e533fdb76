"""Which columns hold the ends of the edges, by their titles or by the user's word."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product
from numbers import Integral
from typing import Any, TypeAlias

from relbdd.runtime.errors import InputError

Ends: TypeAlias = Sequence[str | int]
"""Two columns, as the user gives them: titles, or positions from 1."""
Pair: TypeAlias = tuple[int, int]

_NOUN = r"((?:node|vertex)?(?:id|name)?)"
_TAIL = re.compile(rf"{_NOUN}(source|src|from){_NOUN}")
_HEAD = re.compile(rf"{_NOUN}(target|tgt|dst|dest|destination|to){_NOUN}")
# These could be nodes or attributes too, so they count only where ends are expected.
_LIKELY_PAIRS = {
    ("u", "v"),
    ("i", "j"),
    ("id1", "id2"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("start", "end"),
    ("tail", "head"),
    ("head", "tail"),
    ("parent", "child"),
    ("origin", "destination"),
    ("pre", "post"),
    ("id", "parent"),
    ("id", "parentid"),
}
# Letters are names of nodes as often, and `start` and `end` are mostly times.
_TELLING_PAIRS = sorted(_LIKELY_PAIRS - {("u", "v"), ("i", "j"), ("start", "end")})
# What sets apart titles that are otherwise the same: `Gene A` and `Gene B`, `pre_id` and `post_id`.
_MARKS = {("1", "2"), ("0", "1"), ("a", "b"), ("source", "target"), ("from", "to"), *_LIKELY_PAIRS}
_ROW_NUMBER = re.compile(
    r"(edge|link|row|interaction|record)(id|no|nr|number|index|key)|row|index|idx|unnamed0|eid|"
)
_IDENTIFIER = re.compile(r"id|no|nr|number|key|edge|x")


def key(title: object) -> str:
    """A title without its case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", str(title).lower())


def named_pair(titles: Sequence[Any]) -> Pair | None:
    """The columns with titles like `source` and `target`, wherever they stand."""
    return next(iter(named_pairs(titles)), None)


def named_pairs(titles: Sequence[Any]) -> list[Pair]:
    """One pair if the titles settle it, and otherwise all that they leave open.

    Among several, two titles belong together if they are worded alike: `source_id` goes with
    `target_id` and not with `target_name`, and `from` with `to`.
    """
    keys = list(enumerate(map(key, titles)))
    tails = {k: found for k, word in keys if (found := _TAIL.fullmatch(word))}
    heads = {k: found for k, word in keys if (found := _HEAD.fullmatch(word))}
    pairs = list(product(tails, heads))

    def is_alike(tail: re.Match[str], head: re.Match[str]) -> bool:
        return tail.group(1, 3) == head.group(1, 3) and (tail[2] == "from") == (head[2] == "to")

    return [(t, h) for t, h in pairs if is_alike(tails[t], heads[h])][:1] or pairs


def is_likely_pair(titles: Sequence[Any]) -> bool:
    return tuple(map(key, titles)) in _LIKELY_PAIRS


def telling_pair(titles: Sequence[Any]) -> Pair | None:
    """The columns with titles like `pre` and `post`, wherever they stand."""
    keys = list(map(key, titles))
    found = (pair for pair in _TELLING_PAIRS if set(pair) <= set(keys))
    return min(((keys.index(tail), keys.index(head)) for tail, head in found), default=None)


def are_twins(titles: Sequence[Any]) -> bool:
    """Whether these are two titles for things of one kind, the first before the second."""
    if len(titles) != 2:
        return False
    first, second = map(key, titles)
    return any(
        (first.startswith(one) and second == other + first.removeprefix(one))
        or (first.endswith(one) and second == first.removesuffix(one) + other)
        for one, other in _MARKS
    )


def are_series(titles: Sequence[Any]) -> bool:
    """Whether these are three titles that count on, as `X1,X2,X3` and `a,b,c` do."""
    keys = list(map(key, titles))
    marks = "".join(word[-1:] for word in keys)
    return marks in ("012", "123", "abc") and len({word[:-1] for word in keys}) == 1


def numbers_rows(title: object) -> bool:
    """Whether the title, or its absence, says that the column numbers the rows."""
    return bool(_ROW_NUMBER.fullmatch(key(title)))


def identifies(title: object) -> bool:
    """Whether the column may number the rows. `id` may also be a node, as in `id,manager`."""
    return numbers_rows(title) or bool(_IDENTIFIER.fullmatch(key(title)))


def evident_pair(titles: Sequence[Any]) -> Pair | None:
    """The ends, if the titles alone tell them."""
    if pairs := named_pairs(titles):
        return pairs[0] if len(pairs) == 1 else None
    if is_likely_pair(titles[1:3]) or (are_twins(titles[1:3]) and numbers_rows(titles[0])):
        return 1, 2
    return (0, 1) if are_twins(titles[:2]) else None


def check(ends: object) -> None:
    if (
        not isinstance(ends, tuple | list)
        or len(ends) != 2
        or not all(isinstance(end, str | Integral) and not isinstance(end, bool) for end in ends)
    ):
        raise InputError(f"ends is two columns, such as ('pre', 'post') or (2, 3), not {ends!r}.")


def matching(titles: Sequence[Any], end: str) -> list[int]:
    """The columns of that title, or else of that title in another spelling."""
    exact = [column for column, title in enumerate(titles) if str(title) == end]
    return exact or [column for column, title in enumerate(titles) if key(title) == key(end) != ""]


def chosen_pair(ends: Ends, titles: Sequence[Any], width: int, table: str) -> Pair:
    """The columns, from 0, that the user means. `table` names it in a message."""

    def column(end: str | int) -> int:
        if not isinstance(end, str):
            if 1 <= end <= width:
                return int(end) - 1
            raise InputError(f"{table} has no column {end}: its columns are 1 to {width}.")
        if len(found := matching(titles, end)) == 1:
            return found[0]
        how_many = "several columns" if found else "no column"
        raise InputError(f"{table} has {how_many} {end!r}. Its columns are {listed(titles)}.")

    tail, head = map(column, ends)
    if tail == head:
        raise InputError(f"The ends must be two columns, but both are column {tail + 1}.")
    return tail, head


def listed(titles: Sequence[Any], most: int = 12) -> str:
    shown = [repr(str(title)[:40]) for title in titles[:most]]
    return ", ".join([*shown, "..."] if len(titles) > most else shown)
