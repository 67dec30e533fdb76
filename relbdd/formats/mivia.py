"""The binary format of the MIVIA database: 16-bit words, laid out like directed LAD."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from relbdd.formats.both_ends import each_edge_once, is_undirected
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text
from relbdd.formats.values import Integers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import GraphFormatError

_MAX_WORD = 0xFFFF


def recognises(data: bytes) -> bool:
    try:
        _arcs("", data)
    except GraphFormatError:
        return False
    return True


def _arcs(name: str, data: bytes) -> tuple[int, Integers]:
    if len(data) % 2 or not data:
        raise GraphFormatError(f"{name}: MIVIA has 16-bit words, but this has {len(data)} bytes.")
    words = np.frombuffer(data, dtype="<u2")
    size, at = int(words[0]), 1
    starts: list[int] = []
    while len(starts) < size and at < len(words):
        starts.append(at)
        at += 1 + int(words[at])
    if len(starts) < size or at != len(words):
        raise GraphFormatError(
            f"{name}: its {len(data)} bytes do not fit the {size} vertices that it promises. "
            "It is damaged, or not an unlabelled MIVIA graph."
        )
    heads = np.delete(words, [0, *starts]).astype(np.int64)
    if (heads >= size).any():
        raise GraphFormatError(f"{name}: an arc ends at {heads.max()}, of {size} vertices from 0.")
    return size, np.column_stack([np.repeat(np.arange(size), words[starts]), heads])


def read(raw: Text, directed: bool | None) -> NumberedGraph:
    size, ends = _arcs(raw.name, raw.data)
    directed = not is_undirected(raw, ends) if directed is None else directed
    return each_edge_once(raw, NumberedGraph(range(size), ends, directed=directed))


def write(out: Outgoing) -> Iterator[bytes]:
    if out.size > _MAX_WORD:
        raise out.refuse(f"more than {_MAX_WORD:,} vertices.")
    out.numbered(0)
    yield out.size.to_bytes(2, "little")
    for arcs in out.successors():
        if len(arcs) > _MAX_WORD:
            raise out.refuse(f"more than {_MAX_WORD:,} edges at one vertex.")
        yield np.array([len(arcs), *(head for head, _ in arcs)], dtype="<u2").tobytes()
