"""`to_frame` of a `Solutions`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import closing
from typing import Any

from relbdd.graphs.adjacency import Vertices
from relbdd.planning import planner
from relbdd.planning.plan import Plan
from relbdd.planning.query import COUNT, LIST
from relbdd.planning.task import Task
from relbdd.queries.answers import Answers
from relbdd.relation.frames import Framer

# After so many images a count gets a short turn, to refuse a frame before it has filled the memory.
_IMAGES_BEFORE_COUNTING = 1 << 22
_WORK_TO_COUNT = 5e7


def frame_of(answers: Answers, attributes: Iterable[Hashable], limit: int | None) -> Any:
    framer = Framer(answers.question.pattern, answers.question.target, attributes, limit)
    if diagram := answers.diagram_for("list"):
        return framer.of_tables(diagram.by_edits(), diagram.space)
    if count := answers.known.get("count"):
        framer.rows_for(count.value)
    return framer.of_batches(_batches(answers, framer))


def _batches(answers: Answers, framer: Framer) -> Iterator[Vertices]:
    images = 0
    for rows in planner.carried_out(Plan(answers.task(LIST))).value:
        yield rows
        if images < _IMAGES_BEFORE_COUNTING <= (images := images + rows.size):
            with closing(Plan(Task(COUNT, answers.question, narrowing=answers.narrowing))) as plan:
                if count := plan.advance(_WORK_TO_COUNT):
                    framer.rows_for(count.value)
