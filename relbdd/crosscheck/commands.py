"""A program of the user's own as a solver."""

from __future__ import annotations

import re
import shlex
import shutil
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from relbdd.crosscheck.answers import parsed_answer
from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.processes import Inapplicable, NoAnswer
from relbdd.crosscheck.programs import Workspace, program_solver
from relbdd.crosscheck.solver import Answer, Solver, Work
from relbdd.formats.registry import WRITTEN
from relbdd.formats.writing import write_graph
from relbdd.graphs.attributes import NO_ATTRIBUTES, Attributes, Columns
from relbdd.graphs.columns import column_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError, check_choice

# Digits that are no part of a word, of a decimal fraction or of an exponent.
_INTEGER = r"(?<![\w.])(?<!\d[eE][-+])-?[0-9]+(?!\w|\.[0-9])"
_FORMATS_WITH_ATTRIBUTES = ("graphml", "gml", "json")
_OPTIONS = "{options}"


@dataclass(frozen=True)
class Command:
    """A program to compare, and how to talk to it. See docs/cross-checking.md.

    Args:
        template: Its command line. It is split into words as a shell would, but no shell runs it.
            `{pattern}` and `{target}` stand for two files, and the word `{options}` for the
            options of a case in a suite.
        format: The format of the two files.
        regex: A regular expression whose last match in the output is the answer, or has the
            answer as its first group. By default the answer is the last integer.
    """

    template: str
    format: str = "lad"
    regex: str | None = None

    def __post_init__(self) -> None:
        check_choice("The format of a command", self.format, WRITTEN)
        try:
            re.compile(self.regex or "")
        except re.error as error:
            raise InputError(f"{self.regex!r} is no regular expression: {error}.") from None
        try:
            words = shlex.split(self.template)
        except ValueError as error:
            raise InputError(f"The command {self.template!r} cannot be split: {error}.") from None
        if not words:
            raise InputError("A command is empty.")


def check_installed(command: Command) -> None:
    if not shutil.which(program := shlex.split(command.template)[0]):
        hint = f" Write ./{program} for the file here." if shutil.which(f"./{program}") else ""
        raise InputError(f"There is no executable program {program!r}.{hint}")


def command_solver(command: Command, options: Sequence[str], needs_options: bool) -> Solver:
    """`needs_options` says that the question is another one without the case's `options`."""
    words = shlex.split(command.template)

    def obstacle(instance: Instance) -> str | None:
        if needs_options and _OPTIONS not in words:
            return f"its command has no {_OPTIONS} to pass on {shlex.join(options)}"
        if instance.has("parallel edges") and command.format not in _FORMATS_WITH_ATTRIBUTES:
            return f"{command.format} cannot hold parallel edges"
        return None

    return program_solver(words[0], partial(_prepare, command, options), obstacle)


def _prepare(
    command: Command, options: Sequence[str], instance: Instance, space: Workspace
) -> Work:
    if command.format == "lad":
        paths = space.write_lads(instance)
    else:
        graphs = {"pattern": instance.pattern, "target": instance.target}
        paths = [space.folder / f"{role}.{command.format}" for role in graphs]
        for graph, path in zip(graphs.values(), paths, strict=True):
            _write(instance, graph, path, command.format)
    files = dict(zip(("{pattern}", "{target}"), map(str, paths), strict=True))
    words: list[str] = []
    for word in shlex.split(command.template):
        filled = re.sub("{pattern}|{target}", lambda name: files[name[0]], word)
        words += options if word == _OPTIONS else [filled]

    def work() -> Answer:
        output = space.run(*words, in_folder=False)
        return space.answer(Answer(_answer_in(output, command.regex, instance.first)))

    return work


def _write(instance: Instance, graph: Numbered, path: Path, format: str) -> None:
    """A format without attributes gets the labels that are compared, as small integers."""
    has_attributes = format in _FORMATS_WITH_ATTRIBUTES
    with warnings.catch_warnings(record=True, action="always") as losses:
        try:
            write_graph(graph.graph if has_attributes else _plain(instance, graph), path, format)
        except InputError as error:
            raise Inapplicable(str(error)) from None
    if not has_attributes and any("attribute" in str(loss.message) for loss in losses):
        raise Inapplicable(f"{format} cannot hold the labels")


def _plain(instance: Instance, graph: Numbered) -> NumberedGraph:
    def labels(feature: str, values: list[int]) -> tuple[Attributes, str | None]:
        if not instance.has(feature):
            return NO_ATTRIBUTES, None
        return Columns({"label": column_of(values)}), "label"

    node_data, node_label = labels("node labels", graph.labels)
    edge_data, edge_label = labels("edge labels", [edge.labels[0] for edge in graph.edges.values()])
    return NumberedGraph(
        range(len(graph)),
        np.array(list(graph.edges), np.int32),
        directed=graph.directed,
        node_data=node_data,
        edge_data=edge_data,
        node_label=node_label,
        edge_label=edge_label,
    )


def _answer_in(output: str, regex: str | None, first: bool) -> int:
    text = None
    for match in re.finditer(regex or _INTEGER, output, re.MULTILINE):
        text = match[1 if match.re.groups else 0]
    if text is None:
        raise NoAnswer(f"it printed nothing like {regex}" if regex else "it printed no integer")
    answer = parsed_answer(text)
    if answer is None or (answer is True and not first):
        raise NoAnswer(f"{text[:40]!r} is no {'answer' if first else 'count'}")
    return int(answer)
