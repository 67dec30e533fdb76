"""Two short searches, which find one mapping of a pattern too large for the BDD.

They cannot show that there is none: the target has too many nodes to try them all.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from relbdd.bdd.table import Table
from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node
from relbdd.model.question import Question
from relbdd.runtime import budget
from relbdd.symbolic import words
from relbdd.symbolic.constraints import SymbolicConstraints

_REGION_SIZES = 2, 4, 8  # In target nodes for each pattern node.
_MOST_NEIGHBOURS = 64  # That a region may grow into from one node.


def probe(steps: SymbolicConstraints, tries_per_vertex: int = 50) -> dict[Node, Node] | None:
    """A mapping with no edits, found depth first; or None if the search gave up."""
    budget.stage("searching")
    target, order, word = steps.target, steps.vertex_order, steps.target.word
    codes: dict[int, int] = {}
    neighbours: dict[int, tuple[Table, Table]] = {}  # Of each image: out, then in.

    def conditions(step: int) -> Iterator[tuple[bool | None, Table]]:
        u = order[step]
        yield steps.demand(u, u), target.looped
        for w in order[:step]:
            yield from zip((steps.demand(w, u), steps.demand(u, w)), neighbours[w], strict=True)

    def candidates(step: int) -> Iterator[int]:
        u, earlier = order[step], order[:step]
        allowed = steps.domains[u]
        for present, table in conditions(step):
            if present is not None:
                allowed &= table if present else ~table
        if steps.criteria.injective:
            allowed &= ~words.among(word, [codes[w] for w in earlier], len(word))
        for w in earlier:
            if (w, u) in steps.ordered or (u, w) in steps.ordered:
                lower = words.below(word, codes[w], len(word))
                allowed &= lower if (u, w) in steps.ordered else ~lower
        for rank in range(allowed.count()):
            yield words.solutions(allowed, word[None], [rank], 1)[0][0]

    stack = [candidates(0)] if order else []
    for _ in range(tries_per_vertex * len(order)):
        budget.poll()
        if not stack:
            break
        if (code := next(stack[-1], None)) is None:
            stack.pop()
            continue
        u, bits = order[len(stack) - 1], target.assignment(code)
        codes[u] = code
        if len(stack) == len(order):
            name = target.numbering.name
            return {node: name(codes[u]) for u, node in enumerate(steps.pattern.nodes)}
        out = words.partners(target.arcs, bits)
        neighbours[u] = out, words.partners(target.reversed_arcs, bits) if target.directed else out
        stack.append(candidates(len(stack)))
    return None


def search_nearby(steps: SymbolicConstraints) -> dict[Node, Node] | None:
    """A mapping with no edits into a small, listed region of the target, or None.

    `probe` strays too far to close a long cycle. The ordinary search looks ahead.
    """
    target, pattern, name = steps.target, steps.pattern, steps.target.numbering.name
    growth, word = _dense_region(steps), target.word
    out: dict[int, Table] = {}
    for size in _REGION_SIZES:
        out.update(islice(growth, size * len(pattern.nodes) - len(out)))
        region = words.among(word, list(out), len(word))
        names = {code: name(code) for code in sorted(out)}
        arcs = [(names[v], names[w]) for v in names for w in _codes(out[v] & region, word)]
        domains = {
            node: [names[v] for v in _codes(domain & region, word)]
            for node, domain in zip(pattern.nodes, steps.domains, strict=True)
        }
        listed = inside(Graph(arcs, nodes=names.values(), directed=target.directed))
        criteria = steps.criteria._replace(domains=domains, max_edits=0)
        with warnings.catch_warnings(action="ignore"):  # The question has had its warnings.
            question = Question(pattern, listed, criteria)
        if len(rows := Backtracking(question.problem, "auto").take(1)):
            return next(question.named(rows))
    return None


def _dense_region(steps: SymbolicConstraints) -> Iterator[tuple[int, Table]]:
    """Codes with their successors: one from each domain, then the most linked to those before."""
    target, word = steps.target, steps.target.word
    seeds = list({code: None for domain in steps.domains for code in _codes(domain, word, 1)})
    links: Counter[int] = Counter()
    taken: set[int] = set()
    while seeds or links:
        code = seeds.pop() if seeds else max(links, key=links.__getitem__)
        del links[code]
        taken.add(code)
        bits = target.assignment(code)
        out = around = words.partners(target.arcs, bits)
        yield code, out
        if target.directed:
            around |= words.partners(target.reversed_arcs, bits)
        links.update(v for v in _codes(around, word, _MOST_NEIGHBOURS) if v not in taken)


def _codes(table: Table, word: words.Word, most: int | None = None) -> list[int]:
    count = table.count() if most is None else min(most, table.count())
    return [code for (code,) in words.solutions(table, word[None], [0], count)] if count else []
