"""Sound files, ways to damage them, and readers that may raise nothing but `relbdd.Error`."""

import json
import struct
import zlib
from pathlib import Path

import relbdd
from relbdd.cli.costs import read_costs
from relbdd.planning.checkpoint import Checkpoint, _digest
from relbdd.runtime.budget import Budget

SAVED = [Path(__file__).parent / "relation" / f"version1{kind}.rbdd" for kind in ("", "-symbolic")]
COSTS = [b"node,cost\na,1\nb,2.5\nc,inf\n", b'from;to;w\n"a";b;1,5\nb;c;-2\n', b"a 1\nb 2e3\n"]
GRAPHS = [  # What relbdd reads but does not write, so that no round trip makes it.
    ("metis", b"% c\n4 2 111 2\n1 5 6 2 7\n1 5 6 1 7 3 8\n1 5 6 2 8\n1 5 6\n"),
    ("metis", b"4 2\n2\n1 4\n\n2\n"),
    ("adjlist", b'# c\na b "c d"\nb e\ne\n'),
    ("sif", b"a\tpp\tb\tc d\nb\tpd\ta\ne\n"),
    ("ged", b"#one\n2\nC\nO\n1\n0 1 x\n#two\n1\nN\n0\n"),
    ("tve", b"t # 0\nv 0 6\nt # 1\nv 0 6\nv 1 7\ne 0 1 0\nt # -1\n"),
    ("pajek", b'*Vertices 3 1\n*Matrix :1 "x"\n1 2\n*Arcs\n2: 1 2 5\n'),
    ("dl", b"dl n=2 format=edgelist1\nlabels:\na,b\ndata:\n1 2 3\n"),
    ("dl", b"dl n=2\nlabels embedded\ndata:\na b\na 0 1\nb 2 0\n"),
    ("gdf", b"nodedef>name,n INT\na,1\n'b',2\nedgedef>u,v,directed BOOLEAN\na,b,true\n"),
    (
        "gexf",
        b'<gexf><graph><attributes class="node"><attribute id="0" title="n" type="long"><default>1'
        b'</default></attribute></attributes><nodes><node id="a"><attvalues><attvalue for="0" '
        b'value="2"/></attvalues></node></nodes><edges><edge source="a" target="a" weight="2"/>'
        b"</edges></graph></gexf>",
    ),
    (
        "graphml",
        b'<graphml><!-- c --><graph><node id="&#97;"><data key="d"><y:S><y:NodeLabel><![CDATA[C]]>'
        b"&amp;</y:NodeLabel></y:S></data></node></graph><graph/></graphml>",
    ),
    (
        "json",
        b'{"options": {"type": "mixed"}, "nodes": [{"key": "a", "attributes": {"n": 1}}], '
        b'"edges": [{"source": "a", "target": "a", "undirected": true}]}',
    ),
    (
        "json",
        b'{"elements": {"nodes": [{"data": {"id": "a"}}], '
        b'"edges": [{"data": {"source": "a", "target": "a"}}]}}',
    ),
]
STATE = {"problem": "p", "plan": _digest("plan"), "done": [0, 2], "sums": ["0x1f"]}
_ODD = [None, True, -1, 0, 1, 2, 3, 31, 2**31 - 1, 2**64, 0.5, 1e999, "", "0x0", "a", [], [[]], {}]


def damaged(rng, data):
    if rng.random() < 0.2:
        return data[: rng.randrange(len(data))]
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        data[at] = rng.choice([data[at] ^ 1 << rng.randrange(8), *b'\0\1\xff9,"\n'])
    return bytes(data)


def altered(rng, value):
    """A JSON value with one part replaced, dropped or repeated."""
    if not value or not isinstance(value, dict | list) or rng.random() < 0.1:
        near = type(value) is int and rng.random() < 0.5
        return value + rng.choice([-1, 1]) if near else rng.choice(_ODD)
    value = value.copy()
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (roll := rng.random()) < 0.05:
        del value[key]
    elif roll < 0.1 and isinstance(value, list):
        value.append(value[key])
    else:
        value[key] = altered(rng, value[key])
    return value


def unsealed(data):
    end = 32 + struct.unpack_from("<Q", data, 16)[0]
    return data[32:end], data[end:]


def sealed(header, arrays):
    """A saved relation whose sizes and checksum are right, whatever it holds."""
    header += b" " * (-len(header) % 8)
    fields = struct.pack("<IIQQ", 1, zlib.crc32(header + arrays), len(header), len(arrays))
    return b"\x89relbdd\n" + fields + header + arrays


def damaged_relation(rng, data):
    header, arrays = unsealed(data)
    if (roll := rng.random()) < 0.1:
        return damaged(rng, data)
    if roll < 0.4:
        return sealed(header, damaged(rng, arrays))
    return sealed(json.dumps(altered(rng, json.loads(header))).encode(), arrays)


def checkpoint_of(state):
    return json.dumps({"relbdd_checkpoint": 1, "state": state, "checksum": _digest(state)}).encode()


def query_relation(path):
    with Budget(timeout=5):
        relation = relbdd.load(path)
        repr(relation)
        relation.marginals()
        relation.best(2)
        if relation.count():
            relation.sample(2)
            mapping = next(iter(relation))
            relation.where(mapping).count()
            relation.project(list(mapping)[:1]).count()
        relation.by_edits()


def read_both_costs(path):
    target = relbdd.read_graph("a-b,b-c")
    for kind in ("node", "edge"):
        try:
            read_costs(str(path), kind, target, None)
        except relbdd.Error:
            continue


def resume(path):
    kept = Checkpoint(path, "p")
    kept.start("plan")
    kept.add(1, [1])
