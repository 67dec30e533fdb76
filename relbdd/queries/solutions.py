"""`Solutions`: all the mappings of a question, as a set that is never listed."""

from __future__ import annotations

import operator
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import Node, NumberedGraph, is_mapping
from relbdd.model.narrowing import Narrowing
from relbdd.model.options import explaining_options
from relbdd.planning import planner
from relbdd.planning.query import FIND, QUERY_NAMES, Compile, Marginals, QueryName
from relbdd.planning.task import Task
from relbdd.queries.answers import Answers
from relbdd.runtime import budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError, check_choice, check_count
from relbdd.symbolic.targets import shown_target

if TYPE_CHECKING:
    from relbdd.bdd import space
    from relbdd.counting import lots
    from relbdd.model import costs, naming
    from relbdd.model.weights import Number
    from relbdd.planning.engines import symbolic
    from relbdd.queries import display, frames, groups, streams
    from relbdd.relation import export, export_cnf, relation
    from relbdd.relation import terms as signed_sums
else:
    costs = Deferred("model.costs")
    display = Deferred("queries.display")
    export = Deferred("relation.export")
    export_cnf = Deferred("relation.export_cnf")
    frames = Deferred("queries.frames")
    groups = Deferred("queries.groups")
    lots = Deferred("counting.lots")
    naming = Deferred("model.naming")
    relation = Deferred("relation.relation")
    space = Deferred("bdd.space")
    streams = Deferred("queries.streams")
    signed_sums = Deferred("relation.terms")
    symbolic = Deferred("planning.engines.symbolic")

_NAMED_AT_ONCE = 4096  # Samples, between two polls.
_SUMS = Marginals(singled=frozenset())


class Solutions:
    """The mappings of a pattern into a target. `relbdd.solutions` makes one.

    It is immutable, and keeps what it has worked out. There is no `len`; use `count`.

    >>> import relbdd
    >>> paths = relbdd.solutions("a-b,b-c", "cycle:4")
    >>> paths.count(), paths.where({"b": 0}).count(), {"a": 0, "b": 1, "c": 2} in paths
    (8, 2, True)
    """

    def __init__(self, answers: Answers) -> None:
        self._answers, self._question = answers, answers.question
        self._limits = answers.running.limits

    @property
    def pattern(self) -> Graph:
        """The graph whose nodes the mappings start from."""
        return shown(self._question.pattern)

    @property
    def target(self) -> Graph:
        """The graph in which they land."""
        return shown_target(self._question.target)

    def count(self) -> int:
        """How many mappings there are, exactly."""
        return self._answers.count().value

    @explaining_options
    def total(
        self, node_weight: costs.Costs | None = None, edge_weight: costs.Costs | None = None
    ) -> Number:
        """The sum, over all mappings, of the product of their images' weights.

        Integers and fractions are exact. If a weight is a float, so is the total, and it is right
        to 1e-9 of itself. Without weights it is the count.

        Args:
            OPTIONS

        >>> import relbdd
        >>> relbdd.solutions("a>b>c", "1>2>3,2>4").total(edge_weight={(1, 2): 5, (2, 3): 0.5})
        7.5
        """
        with self._limits():
            if weights := self._answers.weights(node_weight, edge_weight):
                return self._answers.total(weights)
        count = self._answers.count()
        self._answers.known["total"] = count
        return count.value

    def find(self) -> dict[Node, Node] | None:
        """One mapping, or None if there is none. With `max_edits`, one with the fewest edits."""
        mapping = self._answers.find()
        return None if mapping is None else dict(mapping)

    def __bool__(self) -> bool:
        return self.count() > 0 if "count" in self._answers.known else self.find() is not None

    def __contains__(self, mapping: object) -> bool:
        if not is_mapping(mapping, self._question.pattern, self._question.target):
            return False
        assert isinstance(mapping, Mapping)
        pinned = self.where({node: [image] for node, image in mapping.items()})
        with self._limits():
            task = Task(FIND, self._question, narrowing=pinned._answers.narrowing)
            return planner.answer(task).value is not None

    def __iter__(self) -> Iterator[dict[Node, Node]]:
        """The mappings, found as they are asked for; those with the fewest edits first."""
        limits, found = self._answers.listing()
        if isinstance(found, space.Diagram):
            return chain.from_iterable(relation.Relation(*found).by_edits())
        batches = streams.within(limits, found)
        return (mapping for rows in batches for mapping in self._question.named(rows))

    def arrays(self, rows: int = 65536) -> Iterator[NDArray[np.int32]]:
        """The mappings as a stream of arrays, which is far quicker than a dict for each.

        Column u holds the position in `target.nodes` of the image of `pattern.nodes[u]`.

        Args:
            rows: The mappings in each array. Only the last may have fewer.
        """
        if not check_count("rows", rows):
            raise InputError("rows must be at least 1.")
        limits, found = self._answers.planned_listing()
        if isinstance(found, space.Diagram):
            return streams.within(limits, streams.regrouped(streams.rows_of(found, rows), rows))
        return streams.within(limits, streams.in_arrays(found, rows))

    @explaining_options
    def marginals(
        self, node_weight: costs.Costs | None = None, edge_weight: costs.Costs | None = None
    ) -> dict[Node, dict[Node, Any]]:
        """For each pattern node, how many mappings send it to each target node; zeros left out.

        With `distinct` they are those of the least mapping of each copy, which is slow to find
        out. To learn how many copies use a node, ask `node_counts`. With weights, each mapping
        counts as its weight; see `total`.

        Args:
            OPTIONS

        >>> import relbdd
        >>> relbdd.solutions("a-b,b-c", "path:4").marginals()["b"]
        {1: 2, 2: 2}
        """
        with self._limits():
            if weights := self._answers.weights(node_weight, edge_weight):
                tally = self._answers.weighted_tally(Marginals(), weights)
                rows = naming.marginals(tally, self._question.pattern.nodes, self._listed.nodes)
                return {node: weights.all_shown(row) for node, row in rows.items()}
            if isinstance(found := self._answers.tally(Marginals()), space.Diagram):
                return relation.Relation(*found).marginals()
            return naming.marginals(found, self._question.pattern.nodes, self._listed.nodes)

    @explaining_options
    def node_counts(
        self, node_weight: costs.Costs | None = None, edge_weight: costs.Costs | None = None
    ) -> dict[Node, Any]:
        """For each target node, its marginals summed: the mappings, or copies, that use it.

        Args:
            OPTIONS

        >>> import relbdd
        >>> relbdd.solutions("cycle:3", "a-b-c-a,c-d-a", distinct=True).node_counts()
        {'a': 2, 'b': 1, 'c': 2, 'd': 1}
        """
        with self._limits():
            if weights := self._answers.weights(node_weight, edge_weight):
                tally = self._answers.weighted_tally(_SUMS, weights)
                return weights.all_shown(naming.node_counts(tally, self._listed.nodes))
            if isinstance(found := self._answers.tally(_SUMS), space.Diagram):
                return relation.Relation(*found).node_counts()
            return naming.node_counts(found, self._listed.nodes)

    @explaining_options
    def edge_counts(
        self, node_weight: costs.Costs | None = None, edge_weight: costs.Costs | None = None
    ) -> dict[tuple[Node, Node], Any]:
        """For each edge of `target.edges`, how often a pattern edge lands on it; zeros left out.

        Args:
            OPTIONS
        """
        pattern = self._question.pattern
        with self._limits():
            if weights := self._answers.weights(node_weight, edge_weight):
                tally = self._answers.weighted_tally(self._on_edges, weights)
                return weights.all_shown(naming.edge_counts(tally, pattern, self._listed))
            found = self._answers.tally(self._on_edges)
            if isinstance(found, space.Diagram):
                return relation.Relation(*found).edge_counts()
            return naming.edge_counts(found, pattern, self._listed)

    @explaining_options
    def sample(
        self,
        k: int = 1,
        seed: int | None = 0,
        node_weight: costs.Costs | None = None,
        edge_weight: costs.Costs | None = None,
    ) -> list[dict[Node, Node]]:
        """Mappings drawn with replacement: exactly uniformly, or in proportion to their weights.

        Args:
            k: How many.
            seed: The same seed gives the same mappings, on any number of threads. None gives
                fresh ones.
            OPTIONS
        """
        k, draws = check_count("k", k), lots.Lots(None if seed is None else operator.index(seed))
        if not k:
            return []
        with self._limits():
            budget.stage(f"making room for {k:,} samples", "Ask for fewer at a time")
            budget.keep(k * (1 + len(self._question.pattern.nodes)))
            if weights := self._answers.weights(node_weight, edge_weight):
                rows: Any = self._answers.weighted_sample(k, draws.seed(), weights)
            else:
                rows = self._answers.sample(k, draws.seed())
            if isinstance(rows, space.Diagram):
                return relation.Relation(*rows).sample(k, seed)
            if not len(rows):
                raise InputError(
                    f"There is no mapping{' of positive weight' * bool(weights)} to sample."
                )
            budget.stage("naming the samples")
            mappings: list[dict[Node, Node]] = []
            for start in range(0, k, _NAMED_AT_ONCE):
                budget.report(start / k)
                mappings += self._question.named(rows[start : start + _NAMED_AT_ONCE])
            return mappings

    @explaining_options
    def best(
        self,
        k: int = 1,
        node_cost: costs.Costs | None = None,
        edge_cost: costs.Costs | None = None,
        node_factor: costs.Factors | None = None,
        edge_factor: costs.Factors | None = None,
    ) -> list[tuple[Any, dict[Node, Node]]]:
        """The `k` cheapest mappings with their costs, cheapest first. Integer costs are exact.

        Args:
            k: How many, at most.
            OPTIONS

        >>> import relbdd
        >>> relbdd.solutions("a>b", "1>2,2>3").best(edge_cost={(1, 2): 5, (2, 3): 4})
        [(4, {'a': 2, 'b': 3})]
        """
        with self._limits():
            return self._answers.best(k, node_cost, edge_cost, node_factor, edge_factor)

    def count_by(self, nodes: Iterable[Node]) -> dict[tuple[Node, ...], int]:
        """How many mappings give these pattern nodes each combination of images; zeros left out.

        Args:
            nodes: A list of pattern nodes. Each key is a tuple of their images, in this order.

        >>> import relbdd
        >>> relbdd.solutions("a>b,b>c", "1>2,2>4,1>3,3>4,4>5").count_by(["a", "c"])
        {(1, 4): 2, (2, 5): 1, (3, 5): 1}
        """
        with self._limits():
            return groups.count_by(self._answers, nodes)

    def support(self) -> dict[Node, set[Node]]:
        """For each pattern node, the target nodes that some mapping gives it.

        It needs only one mapping for each of those, so it often ends where a count would not.

        >>> import relbdd
        >>> relbdd.solutions("a-b,b-c", "path:4").support()["b"]
        {1, 2}
        """
        with self._limits():
            return groups.support_of(self._answers)

    def to_frame(self, attributes: Iterable[Hashable] = (), limit: int | None = None) -> Any:
        """The mappings as a pandas DataFrame, with a column for each pattern node.

        A frame that would pass `max_memory` is refused with `MemoryLimitExceeded`.

        Args:
            attributes: Node attributes of the target. "age" adds the columns "a.age", "b.age", ...
            limit: The most rows. They are the first mappings that iteration gives.
        """
        with self._limits():
            return frames.frame_of(self._answers, attributes, limit)

    def where(self, images: Mapping[Node, Node]) -> Solutions:
        """The mappings that send each given pattern node to its target node, or into its set.

        Args:
            images: `{pattern node: a target node, or a collection of them}`.
        """
        pattern, target = self._question.pattern, self._question.target
        return self._narrowed(Narrowing.where(pattern, target, images))

    def using(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Solutions:
        """The mappings that put some pattern node on this target node, or edge on this edge.

        Args:
            node: A node of the target.
            edge: The two ends of an edge of the target. If both are given, both must be used.
        """
        return self._narrowed(Narrowing.using(self._question.target, node, edge))

    def avoiding(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Solutions:
        """The mappings that put no pattern node on this target node, and no edge on this edge.

        Args:
            node: A node of the target.
            edge: The two ends of an edge of the target.
        """
        return self._narrowed(Narrowing.avoiding(self._question.target, node, edge))

    def compile(
        self,
        order: str | Iterable[Node] = "auto",
        codes: str | Mapping[Node, int] = "auto",
    ) -> relation.Relation:
        """The same mappings as one BDD.

        Args:
            order: The variable order: "block", "interleaved", a list of the pattern's nodes, or a
                list of (node, bit).
            codes: The codes of the target's nodes: "position", or `{node: code}`.
        """
        if isinstance(order, str) and order == codes == "auto":
            return relation.Relation(*self._answers.compile())
        with self._limits():
            answer = planner.answer(self._answers.task(Compile(), order=order, codes=codes))
            return relation.Relation(*answer.value)

    def export_factors(
        self,
        path: str | os.PathLike[str],
        order: str | Iterable[Node] = "auto",
        codes: str | Mapping[Node, int] = "auto",
    ) -> dict[str, int]:
        """Write the constraints whose conjunction is `compile(order, codes)`, without building it.

        They are the roots of one DDDMP file; see docs/bdd-files.md. The result has the number of
        decision nodes of each root, by its name.

        Args:
            path: The file. The encoding goes beside it, as for `Relation.export`.
            order: As for `compile`.
            codes: As for `compile`.
        """
        path = os.fspath(path)
        with self._limits():
            task = self._answers.task(Compile(), order=order, codes=codes)
            return export.export_factors(symbolic.factors_of(task), path)

    def export_cnf(self, path: str | os.PathLike[str]) -> dict[str, int]:
        """Write a DIMACS CNF formula that has exactly one model for each mapping.

        So any model counter gives `count()`. Nothing is solved for this, and the size is about the
        pattern's edges times the target's. The result has the numbers of "variables" and "clauses".

        Args:
            path: The file. `PATH.encoding.json` decodes a model; see docs/bdd-files.md.
        """
        path = os.fspath(path)
        with self._limits():
            return export_cnf.export_cnf(self._answers.task(Compile()), path)

    def terms(self) -> list[signed_sums.Term]:
        """The same mappings as a signed sum of BDDs, which often fit where one BDD does not.

        Most of a BDD's nodes keep the images different. Inclusion and exclusion takes that out:
        there is a term for each way to merge pattern nodes. The coefficients of the terms that
        hold a mapping add up to 1 for a solution, and to 0 for anything else.

        It is an `InputError` with `distinct` or `max_edits`, and past 5,000 terms.

        >>> import relbdd
        >>> for term in relbdd.solutions("a-b,b-c", "cycle:4").terms():
        ...     print(term.coefficient, term.merged, term.relation.count())
        1 {'a': 'a', 'b': 'b', 'c': 'c'} 16
        -1 {'a': 'a', 'b': 'b', 'c': 'a'} 8
        """
        with self._limits():
            return signed_sums.named_terms(self._answers.terms(), self._question.pattern)

    def export_terms(self, folder: str | os.PathLike[str]) -> None:
        """Write the `terms`: a DDDMP file for each BDD, and `terms.json` with all the rest.

        Args:
            folder: It is made if it is missing. docs/bdd-files.md describes the files.
        """
        with self._limits():
            graphs = self._question.pattern, self._listed
            signed_sums.export_terms(self._answers.terms(), *graphs, os.fspath(folder))

    def explain(self, query: str = "count") -> str:
        """A few lines: the engine that answers a query, why, and after which rewrites.

        Before the query is answered they name the engine that goes first, and its rivals. Nothing
        is solved for this. Any engine that they name can be forced with `method`.

        Args:
            query: "count", "total", "find", "marginals", "node_counts", "edge_counts", "sample",
                "best", "compile", or "list" for iteration and `arrays`.
        """
        sums = {"node_counts": _SUMS, "edge_counts": self._on_edges}
        check_choice("query", query, (*QUERY_NAMES, "total", *sums))
        name = "marginals" if query in sums else cast(QueryName, query)
        return self._answers.explanation(name, sums.get(query, Marginals()))

    def __repr__(self) -> str:
        return f"<Solutions of {self.pattern!r} in {self.target!r}>"

    def _repr_html_(self) -> str:
        return display.as_html(self._answers)

    @property
    def _listed(self) -> NumberedGraph:
        return self._question.target.listed()

    @property
    def _on_edges(self) -> Marginals:
        pattern = self._question.pattern
        return Marginals(naming.arcs_of(pattern), singled=frozenset(pattern.loops.tolist()))

    def _how_counted(self, query: QueryName) -> tuple[str, str]:
        _, method, reason, _ = self._answers.known[query]
        return method, reason

    def _narrowed(self, more: Narrowing) -> Solutions:
        return Solutions(self._answers.narrowed(more))


def answers_of(solutions: Solutions) -> Answers:
    return solutions._answers


def how_counted(solutions: Solutions, query: QueryName) -> tuple[str, str]:
    """The method that has answered "count" or "total", and the reason for it."""
    return solutions._how_counted(query)
