"""How a `Solutions` looks in a notebook: its question, and what is known without real work."""

from __future__ import annotations

from contextlib import closing, suppress
from typing import Any

from relbdd.cp.glance import MOST_PATTERN_SIZE, MOST_TARGET_SIZE
from relbdd.model.criteria import Criteria
from relbdd.planning import table
from relbdd.planning.plan import Plan
from relbdd.planning.query import COUNT, FIND, Query
from relbdd.planning.task import Answer, Task
from relbdd.queries.answers import Answers
from relbdd.relation.display import amount, escaped, mappings_table, without_mathjax
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import Error

_MOST_EDGES = 4096  # Up to here, making the problem takes no time to speak of.
_MOST_WORK = 2e7
_MOST_SECONDS = 0.25  # In case a step of that work takes longer than it should.
_MOST_STEPS = 8
_PLAIN = bool, int, str


def as_html(answers: Answers) -> str:
    question = answers.question
    count, found = (_at_hand(answers, query) for query in (COUNT, FIND))
    if count:
        summary = amount(count.value, "mapping")
    elif found and found.value is None:
        summary = amount(0, "mapping")
    else:
        summary = "not counted yet; call <code>count()</code>"
    lines = [
        f"<b>Solutions</b>: {summary}",
        f"Pattern: {_size(question.pattern)}",
        f"Target: {_size(question.target)}",
    ]
    if options := _options(question.criteria):
        lines.append(f"Options: {', '.join(options)}")
    if steps := _steps(answers):
        lines.append(f"Narrowed: {', '.join(steps)}")
    example = ""
    if found and found.value:
        has_more = not count or count.value > 1
        example = mappings_table(question.pattern.nodes, [found.value], has_more)
    return without_mathjax(f"<p>{'<br>'.join(lines)}</p>{example}")


def _at_hand(answers: Answers, query: Query[Any]) -> Answer[Any] | None:
    """An earlier answer, or that of a short turn in tiny graphs. It calls no user's function."""
    question, criteria = answers.question, answers.question.criteria
    if known := answers.known.get(query.name):
        return known
    pattern, target = question.pattern, question.target
    if target.is_symbolic or any(map(callable, criteria)):
        return None
    if len(pattern.nodes) > MOST_PATTERN_SIZE or len(target.nodes) > MOST_TARGET_SIZE:
        return None
    if len(pattern.ends) + len(target.ends) <= _MOST_EDGES:
        task, routes = Task(query, question, narrowing=answers.narrowing), table.routes()
        # The query itself will report what is wrong.
        with suppress(Error), Budget(_MOST_SECONDS, threads=1), closing(Plan(task, routes)) as plan:
            return plan.advance(_MOST_WORK)
    return None


def _size(graph: Any) -> str:
    if graph.is_symbolic:
        nodes, edges = graph.node_count, graph.edge_count
    else:
        nodes, edges = len(graph.nodes), len(graph.distinct_edges)
    kind = "directed" if graph.directed else "undirected"
    return f"{amount(nodes, 'node')}, {amount(edges, 'edge')}, {kind}"


def _options(criteria: Criteria) -> list[str]:
    """Those that were given. One that may be long, such as `domains`, is only named."""
    return [
        escaped(f"{name}={value!r}") if isinstance(value, _PLAIN) else name
        for (name, value), default in zip(criteria._asdict().items(), Criteria(), strict=True)
        if value is not None and not (isinstance(value, _PLAIN) and value == default)
    ]


def _steps(answers: Answers) -> list[str]:
    allowed, used, avoided = answers.narrowing
    steps = [f"where {escaped(answers.question.pattern.nodes[u])}" for u, _ in allowed]
    for verb, items in (("using", used), ("avoiding", avoided)):
        steps += [f"{verb} {' &ndash; '.join(map(escaped, ends))}" for ends in items]
    return steps[:_MOST_STEPS] + ["&hellip;"] * (len(steps) > _MOST_STEPS)
