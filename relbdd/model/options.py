"""One explanation of each option, for the docstrings of all the functions that take it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

OPTIONS = {
    "pattern": """The graph to look for: a `Graph`, a graph of NetworkX or another library, a
            file, a family such as "cycle:4", or inline edges such as "a-b,b-c".""",
    "target": "The graph to look in, in any of the same forms, or a `SymbolicGraph`.",
    "induced": "If true, nodes that the pattern does not join must land on nodes not joined.",
    "injective": "If false, pattern nodes may share an image: the mappings are homomorphisms.",
    "distinct": """If true, one mapping for each copy of the pattern: the least of those that
            differ only by a symmetry of the pattern.""",
    "node_label": """The name of a node attribute that must be equal in a node and its image, or a
            list of names.""",
    "edge_label": "The same for edges.",
    "node_match": "`f(pattern_attributes, target_attributes)`, true if two nodes may match.",
    "edge_match": "The same for edges.",
    "node_condition": """What an image must satisfy, such as "size > 5 and kind in ['a', 'b']"; or
            `{pattern node: such text}`. `pattern.size` is the pattern node's own attribute.""",
    "edge_condition": """The same for edges. `tail.size` and `head.size` are attributes of the
            images of the edge's ends.""",
    "condition": """What the mapping as a whole must satisfy, such as "a.team == c.team and
            edge(a, b).hours > edge(b, c).hours". It may also name `degree(a)` and
            `distance(a, c)`.""",
    "time": """The name of the edge attribute that holds each event's time. A solution then gives
            each pattern edge an event of its own, and their times rise in the order in which the
            pattern's edges are written.""",
    "window": """With `time`, the most that the last event may lie after the first: a number, which
            is seconds if the times are dates, or a duration.""",
    "absent": """Pairs of pattern nodes whose images must not be joined; in a digraph, in that
            direction.""",
    "domains": "`{pattern node: allowed target nodes}`. A node not listed may go anywhere.",
    "max_edits": "Also accept mappings that get up to this many edges wrong.",
    "node_cost": """What the image of each pattern node costs: the name of a target attribute,
            `{target node: cost}` where what is missing costs 0, or a dict from pattern nodes to
            one of those. Costs may be negative, and infinity forbids.""",
    "edge_cost": "The same for the images of the pattern's edges.",
    "node_factor": """How many times each pattern node pays: the name of a pattern attribute, or
            `{pattern node: factor}`; 1 where missing.""",
    "edge_factor": "The same for the pattern's edges.",
    "node_weight": """What the image of each pattern node weighs: the name of a target attribute,
            `{target node: weight}`, or a dict from pattern nodes to one of those. What is missing
            weighs 1, and no weight is negative. A mapping weighs the product over its images.""",
    "edge_weight": "The same for the images of the pattern's edges.",
    "method": """An engine in place of the planner's choice, by the name that `explain` prints.
            Examples are "search"; "topdown", which builds the BDD; and for counts "motif", "cached"
            and "sweep". docs/methods.md lists them all.""",
    "filter": 'How to shrink the domains first, such as "none", "ilf" or "lad".',
    "order": """The BDD's variable order: "block", "interleaved", a list of the pattern's nodes,
            or a list of (node, bit).""",
    "codes": 'The codes of the target\'s nodes: "position", or `{node: code}`.',
    "timeout": "Seconds, after which `TimeLimitExceeded` is raised.",
    "max_memory": """Bytes, beyond which `MemoryLimitExceeded` is raised. By default, three
            quarters of what the machine allows.""",
    "threads": "The most threads to use; by default, all usable cores. No result depends on it.",
    "progress": "True for a bar on standard error, or a function `f(stage_name, fraction)`.",
    "executor": "A `concurrent.futures` executor or a Dask client, which runs the work in parts.",
    "checkpoint": "A file that keeps the finished parts of a count, so that it can resume.",
}


def explaining_options(function: F) -> F:
    """Replace the line "OPTIONS" of a docstring by those that the function takes."""
    code, text = function.__code__, function.__doc__ or ""
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    lines = [f"{name}: {OPTIONS[name]}" for name in names if name in OPTIONS]
    lines = [line for line in lines if f" {line.partition(' ')[0]} " not in text]
    indent = text.partition("OPTIONS")[0].rpartition("\n")[2]
    block = "\n".join(lines).replace("\n        ", "\n").replace("\n", "\n" + indent)
    function.__doc__ = text.replace("OPTIONS", block)
    return function
