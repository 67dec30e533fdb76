"""Puts the queries of a `Solutions` to one chosen route of the planner, in short turns."""

from collections import Counter

import relbdd
from relbdd.planning import table
from relbdd.planning.query import LIST
from relbdd.planning.route import Engine
from relbdd.planning.scheduler import Withdrawn
from relbdd.queries.answers import Answers
from relbdd.queries.solutions import answers_of


class Declined(Exception):
    """The route does not take this task."""


class ByOneRoute(Answers):
    def __init__(self, answers, kind, reached):
        super().__init__(answers.question, answers.narrowing, answers.running)
        self.kind, self.reached = kind, reached

    def answer(self, task):
        if task.query.name not in self.kind.queries:
            raise Declined
        task.choices = self.running.choices
        route, work = self.kind(task, table.routes()), 50
        if not route.accepts():
            raise Declined
        try:
            while (answer := route.advance(work := max(8 * work, route.estimate()))) is None:
                pass
        except Withdrawn:
            raise Declined from None
        finally:
            route.close()
        self.reached[task.query.name] += 1
        return answer

    def diagram_for(self, query):
        return None

    def planned_listing(self):
        with (limits := self.running.limits()):
            batches = self.answer(self.task(LIST)).value
        return limits, lambda: batches


def by_route(kind, solutions, reached=None):
    """The same mappings. A query raises `Declined`, or else adds its name to `reached`."""
    reached = Counter() if reached is None else reached
    return relbdd.Solutions(ByOneRoute(answers_of(solutions), kind, reached))


def methods_for(kind):
    """An engine accepts more when it is asked for by name, and a few only when it is not."""
    return ["auto", kind.name] if issubclass(kind, Engine) else ["auto"]
