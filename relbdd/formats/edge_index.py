"""PyTorch Geometric's `edge_index`: one row of tails above one row of heads."""

from __future__ import annotations

from itertools import dropwhile, islice

import numpy as np

from relbdd.formats.edge_table import number_nodes
from relbdd.formats.table import Row, Table
from relbdd.formats.values import NUMBER, is_symmetric
from relbdd.graphs.columns import Numbers
from relbdd.graphs.numbered import NumberedGraph

_WIDE_FROM = 6  # Two edges hardly come with four attributes and no header.
_ENDS_OF_AN_EDGE = 2  # Two rows that are edges share no more nodes than this.


def read(table: Table, directed: bool | None) -> NumberedGraph | None:
    """None if the rows are edges. They are an index beyond doubt if each arc has its reverse."""
    below_titles = dropwhile(_is_title, table.top)
    rows = [list(filter(None, row.cells)) for row in islice(below_titles, 4)]
    if len(rows) == 3 and rows[0] == list(map(str, range(len(rows[0])))) and len(rows[0]) > 3:
        del rows[0]  # The titles that pandas gives to the columns of an array.
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        return None
    if not all(NUMBER.fullmatch(cell) and "," not in cell for row in rows for cell in row):
        return None
    names = np.array(rows, np.float64)
    if not ((names >= 0) & (names < 2**31) & (names == names.round())).all():
        return None
    is_wide = names.shape[1] >= _WIDE_FROM
    if not is_wide and len(np.intersect1d(*names[:, names[0] != names[1]])) <= _ENDS_OF_AN_EDGE:
        return None
    nodes, pairs = number_nodes(Numbers(names.T.astype(np.int64).ravel()))
    is_simple = (pairs[:, 0] != pairs[:, 1]).all() and len(np.unique(pairs, axis=0)) == len(pairs)
    if is_wide and is_simple and is_symmetric(pairs):
        return NumberedGraph(nodes, pairs, directed=bool(directed))
    if not is_wide:
        doubt = f"it has fewer than {_WIDE_FROM} columns"
    else:
        doubt = "some arc lacks its reverse" if is_simple else "it has a loop or a repeated arc"
    raise table.text.error(
        table.top[0].line,
        "this looks like an edge index: a row of tails above a row of heads. It could also be two "
        f"edges with attributes, since {doubt}. Save an index transposed (`edge_index.T`), under "
        "the header `source,target`. If the rows are edges, use --ends 1,2.",
    )


def _is_title(row: Row) -> bool:
    """A header of an edge list has a word for each column."""
    return not NUMBER.fullmatch(row.cells[0]) and row.filled <= _ENDS_OF_AN_EDGE
