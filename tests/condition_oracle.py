"""Random conditions on the whole mapping, and their truth by definition. No relbdd code is used."""

import ast
import itertools
import operator
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache

import networkx as nx

# x, y and z are pattern nodes, which need not differ, and e and f are pattern edges.
OF_NODES = [
    "{x}.team == {y}.team",
    "{x}.team == {z}.team != {y}.team",
    "{x}.team < {y}.team or {z}.age is None",
    "{x}.age < {y}.age",
    "{x}.age >= {y}.age",
    "not {x}.age > {y}.age",
    "{x}.age + {y}.age + {z}.age < 6",
    "{x}.age * 2 - {y}.age // 2 != {z}.age % 3",
    "({x}.age - {y}.age) in [0, 1] or ({x}.age - {z}.age) not in [-1, 2]",
    "abs({x}.size - {y}.size) <= 0.5",
    "{x}.size / {y}.age > 0.4",
    "({x}.size - {y}.age) % 0.75 < 0.3 or {x}.size // ({y}.size - 1) >= 0",
    "max({x}.age, {y}.size) > min({z}.age, 2)",
    "({x}.age - {y}.age) ** 2 > 1",
    "({x}.age + 1) ** {y}.age > 3",
    "({x}.age > 1) + ({y}.age > 1) + ({z}.age > 1) >= 2",
    "({x}.age + {y}.size) is not None",
    "{x}.age - {y}.age",
    "{x}.when < {y}.when",
    "abs({x}.when - {y}.when) <= 86400.5",
    "({x}.when - {y}.when) / 3600 > {z}.age",
    "{x}.when + 7200 >= max({y}.when, {z}.when)",
    "{x}.huge - {y}.huge == 1",
    "{x}.huge > {y}.huge",
    "{x}.price + {y}.price <= 2 * {z}.price",
    "degree({x}) < degree({y})",
    "in_degree({x}) + {y}.age >= out_degree({z})",
    "distance({x}, {y}) <= 1",
    "2 <= distance({x}, {y}) < 4",
    "distance({x}, {y}) > 1",
    "distance({x}, {y}) is None or distance({y}, {z}) in [1, 3]",
    "distance({x}, {y}) < {z}.age",
    "not distance({x}, {y}) <= 1",
    "distance({x}, {y}) + {x}.huge > {y}.huge",
]
OF_EDGES = [
    "{e}.w < {f}.w",
    "{e}.w == {f}.w or {x}.age > {y}.age",
    "{e}.w > {x}.age",
    "not {e}.w + {f}.w > 2",
    "{e}.w is None or {e}.w ** {x}.age < 3",
]
OF_ONE_NODE = ["{x}.age > 0", "{x}.team != 'B'", "degree({x}) > 1"]


def with_values(rng, graph):
    """It gives the graph attributes of every kind, with ties, of which some are missing."""
    start = datetime(2024, 3, 1)
    draws = {
        "team": lambda: rng.choice("ABC"),
        "age": lambda: rng.randrange(4),
        "size": lambda: rng.randrange(8) / 4,
        "when": lambda: start + timedelta(hours=rng.choice([0, 1, 3, 24, 25, 90])),
        "huge": lambda: 2**60 + rng.randrange(3),
        "price": lambda: Decimal(rng.randrange(1, 5)) / 10,
    }
    for place, data in enumerate(graph.nodes.values()):
        data.update({k: draw() for k, draw in draws.items() if not place or rng.random() < 0.9})
    for place, data in enumerate(graph.edges.values()):
        data.update({"w": rng.randrange(3)} if not place or rng.random() < 0.9 else {})
    return graph


def random_condition(rng, pattern):
    """Its first part is about two different nodes at least."""
    edges = [f"edge({u}, {w})" for u, w in pattern.edges]
    links = [f"edge({u}, {w})" for u, w in pattern.edges if u != w]
    parts = []
    for kinds in [OF_NODES, *rng.choice([[], [], [OF_NODES], [OF_ONE_NODE]])]:
        template = rng.choice(OF_EDGES if links and rng.random() < 0.3 else kinds)
        x, y, z = (rng.sample(list(pattern), len(pattern)) * 2)[:3]
        e, f = (rng.choice(own or [""]) for own in (links, edges))
        parts.append("(" + template.format(x=x, y=y, z=z, e=e, f=f) + ")")
    return " and ".join(parts)


def holds(text, pattern, target, mapping):
    def read(kind, nodes, attribute):
        return _read(target, kind, [mapping[u] for u in nodes], attribute)

    return bool(_value(_parsed(text), read))


def is_kept(text, pattern, target, symmetry):
    """Whether the symmetry keeps the truth of the text, whatever values the target gives it."""
    names = list(filter(None, map(_name, ast.walk(_parsed(text)))))
    named = {u for _, nodes, _ in names for u in nodes}
    if {symmetry[u] for u in named} != named:
        return False

    def item(kind, nodes):
        return kind, tuple(nodes if target.is_directed() else sorted(nodes))

    ways = {u: u for u in named}, symmetry
    items = {item(kind, [way[u] for u in nodes]) for kind, nodes, _ in names for way in ways}
    choices = {"distance": [{"": n} for n in (None, *range(len(target)))]}
    for kind, places in (("node", zip(target)), ("edge", [*target.edges, (None, None)])):
        wanted = {attribute for own, _, attribute in names if own == kind}
        found = {tuple((a, _read(target, kind, place, a)) for a in wanted) for place in places}
        choices[kind] = list(map(dict, found))

    def truth(way, chosen):
        def read(kind, nodes, attribute):
            return chosen[item(kind, [way[u] for u in nodes])][attribute]

        return bool(_value(_parsed(text), read))

    combinations = itertools.product(*(choices[kind] for kind, _ in items))
    each = (dict(zip(items, values, strict=True)) for values in combinations)
    return all(truth(ways[0], chosen) == truth(ways[1], chosen) for chosen in each)


@cache
def _parsed(text):
    return ast.parse(text, mode="eval").body


def _name(node):
    match node:
        case ast.Attribute(ast.Name(u), attribute):
            return "node", [u], attribute
        case ast.Attribute(ast.Call(_, ends), attribute):
            return "edge", [end.id for end in ends], attribute
        case ast.Call(ast.Name("distance"), ends):
            return "distance", [end.id for end in ends], ""
        case ast.Call(ast.Name("degree" | "in_degree" | "out_degree" as function), [u]):
            return "node", [u.id], function + "()"
    return None


def _read(target, kind, images, attribute):
    if kind == "edge":
        return target.get_edge_data(*images, default={}).get(attribute)
    if kind == "distance":
        return nx.single_source_shortest_path_length(target, images[0]).get(images[1])
    [v] = images
    after = set(target[v])
    before = set(target.pred[v]) if target.is_directed() else after
    near = {"degree()": before | after, "in_degree()": before, "out_degree()": after}
    return len(near[attribute]) if attribute in near else target.nodes[v].get(attribute)


_FUNCTIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.In: lambda x, members: x in members,
    ast.NotIn: lambda x, members: x not in members,
}


def _value(node, read):
    """None is a missing value, and a date is its seconds."""
    if name := _name(node):
        found = read(*name)
        return (found - datetime.min).total_seconds() if isinstance(found, datetime) else found

    def apply(function, *operands):
        values = [_value(operand, read) for operand in operands]
        try:
            return None if None in values else _FUNCTIONS[function](*values)
        except ZeroDivisionError:
            return None

    match node:
        case ast.Constant(value):
            return value
        case ast.List(members):
            return [_value(member, read) for member in members]
        case ast.BoolOp(joint, operands):
            return (all if isinstance(joint, ast.And) else any)(_value(o, read) for o in operands)
        case ast.UnaryOp(ast.Not(), operand):
            return not _value(operand, read)
        case ast.UnaryOp(sign, operand):
            return apply(type(sign), operand)
        case ast.BinOp(left, operation, right):
            return apply(type(operation), left, right)
        case ast.Call(ast.Name(function), operands):
            return apply(function, *operands)
        case ast.Compare(left, [ast.Is() | ast.IsNot() as test]):
            return (_value(left, read) is None) == isinstance(test, ast.Is)
        case ast.Compare(left, tests, others):
            sides = itertools.pairwise([left, *others])
            return all(apply(type(test), *two) for test, two in zip(tests, sides, strict=True))
    raise ValueError(ast.dump(node))
