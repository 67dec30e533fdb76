"""Writing a graph to a file in any format, and saying what the format leaves out."""

from __future__ import annotations

import os
import warnings
import zlib
from collections.abc import Iterator

from relbdd.formats.detection import by_extension, extension
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.registry import FORMATS, WRITTEN, check_format, load
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.formats.text import polled
from relbdd.runtime import budget
from relbdd.runtime.atomic import STANDARD_OUTPUT, atomic_write
from relbdd.runtime.errors import InputError

_BYTES_PER_POLL = 1 << 18
_GZIP = 31  # As zlib's `wbits`: the largest window, and a gzip header without a date.


def output_format(path: str, format: str | None) -> str:
    if format is None and extension(path) == ".cyjs":
        raise InputError(f"{path}: relbdd reads Cytoscape's JSON, but writes none. Use GraphML.")
    if format is None and (format := by_extension(path)) is None:
        where = "Standard output has no extension" if path == "-" else f"{path}: no known extension"
        raise InputError(f"{where}. Name the format with --to.")
    check_format(format)
    if format not in WRITTEN:
        raise InputError(
            f"relbdd reads {format}, but does not write it. It writes {', '.join(WRITTEN)}."
        )
    return format


def write_graph(graph: GraphLike, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Replace the file, gzipped if it ends in .gz, or write to standard output if it is "-".

    What the format cannot hold is a warning, or an `InputError` if edges or labels would change.
    """
    path = os.fspath(path)
    format = output_format(path, format)
    entry = FORMATS[format]
    assert entry.writer
    options = dict(entry.options)
    if entry.module == "edge_list":
        options["separator"] = {".tsv": "\t", ".edges": " ", ".edgelist": " ", ".el": " "}.get(
            extension(path), ","
        )
    with budget.Budget():
        out = Outgoing(as_graph(graph), format)
        content = bytearray()  # All of it first: a refusal must leave nothing in a pipe.
        for piece in polled(load(entry.module, entry.writer)(out, **options)):
            content += piece if isinstance(piece, bytes) else f"{piece}\n".encode(errors="replace")
            if len(piece) > 1 << 10:
                budget.require(len(content))
        with atomic_write(STANDARD_OUTPUT if path == "-" else path) as file:
            pieces = _pieces(content)
            file.writelines(_gzipped(pieces) if path.lower().endswith(".gz") else pieces)
    for loss in out.losses():
        warnings.warn(loss, stacklevel=2)


def _pieces(content: bytearray) -> Iterator[bytes]:
    for start in range(0, len(content), _BYTES_PER_POLL):
        budget.poll()
        yield bytes(content[start : start + _BYTES_PER_POLL])


def _gzipped(pieces: Iterator[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(level=6, wbits=_GZIP)
    yield from map(packer.compress, pieces)
    yield packer.flush()
