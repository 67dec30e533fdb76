"""`to_frame` of an `EventSolutions`: the usual columns, and those for the events."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from relbdd.events.answers import EventAnswers
from relbdd.events.mappings import event_columns
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.columns import column_of
from relbdd.relation.frames import Framer
from relbdd.runtime import budget


def frame_of(answers: EventAnswers, attributes: Iterable[Hashable], limit: int | None) -> Any:
    pattern, target = answers.question.pattern, answers.question.target
    columns, of_nodes = event_columns(pattern, target, attributes)
    framer = Framer(pattern, target, of_nodes, limit, more_columns=len(columns))
    if answers.total is not None:
        framer.rows_for(answers.total)
    size, held = len(pattern.nodes), [np.zeros((0, len(pattern.ends)), np.int32)]

    def images() -> Iterator[Vertices]:
        for rows in answers.listing():
            held.append(rows[:, size:])
            yield rows[:, :size]

    frame = framer.of_batches(images())
    events = np.concatenate(held)[: len(frame)]
    is_used = np.zeros(len(target.ends), bool)
    is_used[events] = True
    used, places = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    values: dict[Hashable, Any] = {None: used}
    arrays = {}
    for label, (position, name) in columns.items():
        budget.poll()
        if name not in values:
            column = target.edge_data.column(name) or column_of([None] * len(target.ends))
            values[name] = framer.array(column, used)
        arrays[label] = values[name].take(places[events[:, position]])
    return framer.extended(frame, arrays)
