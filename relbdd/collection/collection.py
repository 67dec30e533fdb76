"""`Collection`: many graphs, indexed once, that are searched for one pattern after another."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.collection.packing import Graphs, Shard, packed
from relbdd.collection.screening import Names, Screen
from relbdd.collection.searching import Asked, Inquiry, Job
from relbdd.formats import families
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Flags
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.conditions import Conditions
from relbdd.model.criteria import Criteria, rule_of
from relbdd.model.domains import domains_by_vertex
from relbdd.model.labels import Label, Match
from relbdd.model.options import explaining_options
from relbdd.model.question import Question
from relbdd.planning import executors
from relbdd.queries.arguments import budget_of
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.progress import Progress


class Collection:
    """Many graphs, indexed once, to be asked which of them hold a pattern, and how often.

    Each answer is what `find`, `count` or `node_counts` would give for that graph. The collection
    keeps its own compact copy of the graphs, attributes included.

    Args:
        graphs: Any iterable of graphs or RDKit molecules, or the path of a file of several.
        node_label: The node attribute, or a list of them, that must be equal in every query that
            names none. By default, what the pattern's file or library matches.
        edge_label: The same for edges.

    >>> shapes = Collection(["cycle:3", "path:4", "clique:4"])
    >>> shapes.containing("cycle:3"), shapes.counts("path:3", distinct=True)
    ([0, 2], [3, 2, 12])
    """

    def __init__(
        self, graphs: Graphs, *, node_label: Label | None = None, edge_label: Label | None = None
    ) -> None:
        self._labels = {"node_label": node_label, "edge_label": edge_label}
        self._screens: dict[tuple[Names, Names], Screen] = {}
        for kind, label in (("node", node_label), ("edge", edge_label)):
            rule_of(kind, label, None, None)  # Refuses a bad label before any graph is read.
        with budget.Budget():
            budget.stage("reading the graphs")
            self._shards = list(packed(graphs))
            # Patterns mostly come from where the members do, and so have the same default labels.
            usual = min(self._shards[0].default_labels, key=str) if self._shards else (None, None)
            self._screen(
                rule_of("node", node_label, None, usual[0]).labels,
                rule_of("edge", edge_label, None, usual[1]).labels,
            )
        self._size = sum(len(shard.positions) for shard in self._shards)
        self._attributes = _all_attributes(self._shards)

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<Collection of {len(self):,} graph{'s' * (len(self) != 1)}>"

    @explaining_options
    def containing(
        self,
        pattern: GraphLike,
        *,
        induced: bool = False,
        injective: bool = True,
        distinct: bool = False,
        node_label: Label | None = None,
        edge_label: Label | None = None,
        node_match: Match | None = None,
        edge_match: Match | None = None,
        node_condition: Conditions | None = None,
        edge_condition: Conditions | None = None,
        condition: str | None = None,
        absent: Iterable[tuple[Node, Node]] | None = None,
        domains: Mapping[Node, Iterable[Node]] | None = None,
        max_edits: int = 0,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = False,
        executor: Any = None,
    ) -> list[int]:
        """The positions of the graphs that hold the pattern, in ascending order.

        Args:
            OPTIONS
        """
        positions: list[int] = np.flatnonzero(self._answers("find", locals())).tolist()
        return positions

    @explaining_options
    def counts(
        self,
        pattern: GraphLike,
        *,
        induced: bool = False,
        injective: bool = True,
        distinct: bool = False,
        node_label: Label | None = None,
        edge_label: Label | None = None,
        node_match: Match | None = None,
        edge_match: Match | None = None,
        node_condition: Conditions | None = None,
        edge_condition: Conditions | None = None,
        condition: str | None = None,
        absent: Iterable[tuple[Node, Node]] | None = None,
        domains: Mapping[Node, Iterable[Node]] | None = None,
        max_edits: int = 0,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = False,
        executor: Any = None,
    ) -> list[int]:
        """For each graph, how many mappings of the pattern into it there are, exactly.

        Args:
            OPTIONS
        """
        counts: list[int] = self._answers("count", locals()).tolist()
        return counts

    @explaining_options
    def node_counts(
        self,
        pattern: GraphLike,
        *,
        induced: bool = False,
        injective: bool = True,
        distinct: bool = False,
        node_label: Label | None = None,
        edge_label: Label | None = None,
        node_match: Match | None = None,
        edge_match: Match | None = None,
        node_condition: Conditions | None = None,
        edge_condition: Conditions | None = None,
        condition: str | None = None,
        absent: Iterable[tuple[Node, Node]] | None = None,
        domains: Mapping[Node, Iterable[Node]] | None = None,
        max_edits: int = 0,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = False,
        executor: Any = None,
    ) -> list[dict[Node, int]]:
        """For each graph, what `Solutions.node_counts` gives: the mappings that use each node.

        Nodes that no mapping uses are left out. With `distinct`, the counts are of copies.

        Args:
            OPTIONS

        >>> Collection(["a-b-c-a,c-d-a", "a-b"]).node_counts("cycle:3", distinct=True)
        [{'a': 2, 'b': 1, 'c': 2, 'd': 1}, {}]
        """
        return [counts or {} for counts in self._answers("node_counts", locals()).tolist()]

    def _answers(self, query: Asked, arguments: Mapping[str, Any]) -> NDArray[Any]:
        if (executor := arguments["executor"]) is not None:
            executors.workers_of(executor)
        with budget_of(arguments):
            inquiry = self._inquiry(query, arguments)
            if any(rule.match for rule in inquiry.question.rules):
                executor = None  # As everywhere, a callback is called only in the user's process.
            answers = np.zeros(len(self), bool if query == "find" else object)
            self._search(inquiry, executor, answers)
            if (label := inquiry.placeholder_label) is not None:
                unlabelled = [shard.edges.lacking(label) for shard in self._shards]
                if any(flags.any() for flags in unlabelled):
                    self._search(inquiry.without_edge_labels(), executor, answers, unlabelled)
            return answers

    def _search(
        self, inquiry: Inquiry, executor: Any, answers: NDArray[Any], among: Sequence[Flags] = ()
    ) -> None:
        """Writes the answers of the members that pass the screen; if given, only `among` these."""
        question = inquiry.question
        screen = self._screen(question.rules[0].labels, question.rules[1].labels)
        passing = screen.passing(question.pattern, question.criteria, question.rules[0].statements)
        if among:
            passing = [own[flags[own]] for own, flags in zip(passing, among, strict=True)]
        selections = zip(self._shards, passing, screen.unpacked, strict=True)
        job = Job(inquiry, [each for each in selections if len(each[1])])
        for part, found in executors.results(job, range(job.parts), executor, "searching"):
            shard, members, _ = job.selections[part]
            if inquiry.query == "node_counts":
                budget.keep(len(found) + sum(map(len, found)))
            answers[shard.positions[members]] = np.array(found, answers.dtype)

    def _inquiry(self, query: Asked, arguments: Mapping[str, Any]) -> Inquiry:
        labels = {name: own for name, own in self._labels.items() if arguments[name] is None}
        criteria = Criteria.of({**arguments, **labels, "domains": None})
        families.check_pattern(arguments["pattern"])
        pattern = as_graph(arguments["pattern"])
        question = Question(pattern, self._stand_in_for(pattern), criteria)
        return Inquiry(query, question, self._domains(pattern, arguments))

    def _stand_in_for(self, pattern: NumberedGraph) -> NumberedGraph:
        """Against this the options are checked once, as if all the members were one target."""
        is_unlike = any(shard.directed != pattern.directed for shard in self._shards)
        node_data, edge_data = (
            self._attributes if self._shards else (pattern.node_data, pattern.edge_data)
        )
        return NumberedGraph(
            range(any(shard.nodes.offsets[-1] for shard in self._shards)),
            [0, 0] * any(len(shard.ends) for shard in self._shards),
            directed=bool(pattern.directed) != is_unlike,
            node_data=node_data,
            edge_data=edge_data,
        )

    def _domains(
        self, pattern: NumberedGraph, arguments: Mapping[str, Any]
    ) -> dict[int, Container[Hashable]]:
        """A name need not be in every member, but one that is in none is a slip."""
        if not arguments["domains"]:
            return {}
        given = domains_by_vertex(pattern, arguments["domains"])
        tables = (shard.nodes.names.table for shard in self._shards if shard.nodes.names)
        known = set(chain.from_iterable(tables))
        for image in chain.from_iterable(images for _, images in given):
            if self._shards and not (isinstance(image, Hashable) and image in known):
                raise InputError(f"No graph of the collection has a node {image!r}.")
        return {u: set(images) for u, images in given}

    def _screen(self, node_labels: Names, edge_labels: Names) -> Screen:
        if (node_labels, edge_labels) not in self._screens:
            self._screens[node_labels, edge_labels] = Screen(self._shards, node_labels, edge_labels)
        return self._screens[node_labels, edge_labels]


def _all_attributes(shards: list[Shard]) -> tuple[Columns, Columns]:
    """One node and one edge, which have every attribute that any member has."""
    nodes = {name: [None] for shard in shards for name in shard.nodes.columns}
    edges = {name: [None] for shard in shards for name in shard.edges.columns}
    return Columns(nodes), Columns(edges)
