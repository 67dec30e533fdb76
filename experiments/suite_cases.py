"""The cases of each suite, as the names of files in a data folder and the flags."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path

Row = tuple[list[str], str]

NETWORKS = ("ca-grqc", "email-eu", "wiki-vote", "facebook")
DEVICES = ("sherbrooke", "fez", "miami")
DIRECTED = {"feedforward": "a>b>c,a>c", "bifan": "a>c,a>d,b>c,b>d", "dicycle4": "a>b>c>d>a"}
LV_PAIRS = {"first-solution": 170, "all-solutions": 69}
_MOTIFS = """triangle path4 paw cycle4 diamond clique4 path5 chair bull bowtie cycle5 house k2_3
    wheel5 clique5 path6 cycle6 net barbell domino prism"""
_TREES = "binary63 binary63; binary127 binary127; binary63 binary127; ternary121 ternary121"
_COMPILE = """path3 random128; triangle random256; path4 random128; cycle4 random256;
    diamond random256; path5 random64; house random64; cycle5 random128; prism random64;
    path12 grid16x16; cycle12 grid16x16; path30 heavyhex127; path6 hypercube10; star8 complete32;
    cycle4 ca-grqc; clique4 email-eu"""
_ASTRONOMICAL = """clique20 complete64; star8 complete32; star13 wiki-vote; k2_8 facebook;
    triangle_and_30_isolated email-eu; edges12 grid3x8; edges32 grid8x8; edges10 heavyhex127;
    clique12 ca-grqc; path12 hypercube10; petersen_x5 petersen_x5; path32 grid4x8"""
_CLIFFS_COMPILE = f"""cycle:12 triangles8x14; path:10 triangles8x14; path:16 hexagons7x9;
    path3_x3 binary511; {_TREES}"""
_CLIFFS_COUNT = f"""path3_x3 grid5x5x5; path3_x3 torus9x9; path3_x3 smallworld200;
    path3_x3 binary511; {_TREES}"""
_CLIFFS_FIND = """edges54 heavyhex127; edges55 heavyhex127; edges105 grid:14x15;
    path3_x33 grid:10x10; cycle4_x17 grid:9x9; path:144 grid:12x12; cycle:400 grid:20x20;
    path:109 heavyhex127; path:110 heavyhex127; cycle:102 heavyhex127; cycle:104 heavyhex127;
    cycle:100 cubic100; cycle:200 sparse200; cycle:60 geometric60; clique:14 dense200;
    ca-grqc-part200 ca-grqc"""
_ISOMORPHISM = """cfi200-twist0 cfi200-twist1; cfi200-twist0 cfi200-twist2;
    cfi1000-twist0 cfi1000-twist1; cfi1000-twist0 cfi1000-twist2;
    hypercube10 hypercube10-shuffled"""
_AUTOMORPHISMS = """karate; heavyhex127; grid16x16; hypercube10; complete64; random256; wiki-vote;
    ca-grqc; facebook; email-eu; petersen_x5"""
_DESIGNS = "latin20; latin30; steiner55; steiner79; hadamard88; hall16; hall25"
# For each target, the lengths of its paths and of its cycles.
_LONG = {
    "heavyhex127": ((30, 60, 100, 109, 110, 112), (12, 100, 102, 104, 108)),
    "fez": ((90, 120), (80,)),
    "king5x5": ((25,), (25,)),
    "grid8x8": ((30, 64), (40, 64)),
    "grid:10x10": ((), (100,)),
    "hexagons6x6": ((50,), (60,)),
}
_MIXED = "path6+path4_x3+edges2+idle1"
_CIRCUITS = {
    "sherbrooke": f"""path10 path40 path60 path80 path100 cycle12 cycle40 cycle60 path20+gates
        path40+gates path60+gates tree30 tree50+gates path10_x2 path5_x4 edges10 edges30
        path10+idle5 path40+idle20 idle7 {_MIXED}""",
    "fez": f"path20 path60 path100 cycle40 path40+gates tree30 path10_x2 path5_x4 {_MIXED}",
    "miami": """path10 path20 path40 cycle20 path20+gates edges10 path5_x4 path10+idle5 grid4x5
        grid2x8""",
}


def _source(name: str) -> str:
    if name in NETWORKS:
        return f"networks/{name}.lad"
    if name in DEVICES:
        return f"device/{name}.gml"
    return name if ":" in name else f"generated/{name}.lad"


def _rows(cases: str, *flags: str) -> list[Row]:
    graphs = [[*map(_source, case.split())] for case in cases.split(";")]
    return list(product(graphs, flags or [""]))


def _variants() -> Iterator[Row]:
    for name, flags in product(DIRECTED, ("", "--induced")):
        yield [f"generated/{name}.graphml", "networks/celegansneural.gml"], flags
    yield from _rows("path50 karate", "--no-injective")
    edits = "--max-edits 1", "--max-edits 2", "--induced --max-edits 1"
    yield from _rows("cycle4 karate; diamond karate", *edits, "--distinct")
    yield from _rows("path5 random64; house random64; cycle12 grid16x16", "--induced")
    for kind, flags in product(("", "L"), ("", "--induced")):
        yield [f"formats/lad-pattern{kind}.txt", f"formats/lad-target{kind}.txt"], flags


def _common() -> Iterator[Row]:
    def pair(kind: str, number: int, *flags: str) -> list[Row]:
        return _rows(f"{kind}-{number}a {kind}-{number}b", *flags)

    for kind in ("random02", "random05", "valence3", "valence9", "tree", "mesh", "random01"):
        yield from pair(kind, 1, "", "--connected") + pair(kind, 2)
    for kind, number in product(("bipartite", "smalltree"), (1, 2, 3)):
        yield from pair(kind, number, "--kind partial")


def _long_patterns() -> Iterator[Row]:
    for target, lengths in _LONG.items():
        for family, own in zip(("path", "cycle"), lengths, strict=True):
            yield from (([f"{family}:{length}", _source(target)], "") for length in own)


def _files(folder: Path, pattern: str) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.glob(pattern))


def _queries(folder: Path, *targets: str) -> Iterator[Row]:
    for target in targets:
        queries = _files(folder, f"{Path(target).parent}/query_*.graph")
        yield from (([query, target], "") for query in queries)


def _solnon(folder: Path, suite: str) -> Iterator[Row]:
    """A seeded sample of the pairs of LV graphs, and every other pair that is there."""
    files = _files(folder, "solnon/LV/*.lad")
    size = {name: int((folder / name).read_text().split(maxsplit=1)[0]) for name in files}
    pairs = [[p, t] for p, t in permutations(files, 2) if size[p] <= size[t]]
    pairs = sorted(random.Random(suite).sample(pairs, min(LV_PAIRS[suite], len(pairs))))
    for name in _files(folder, "solnon/images-PR15/pattern*.lad"):
        pairs.append([name, "solnon/images-PR15/target.lad"])
    for name in _files(folder, "solnon/*/*-pattern.lad"):
        pairs.append([name, name.replace("-pattern", "-target")])
    return ((pair, "") for pair in pairs)


def suite_cases(folder: Path) -> dict[str, list[Row]]:
    """Some may name public files that the folder lacks."""
    motifs = product(NETWORKS, _MOTIFS.split())
    layouts = [(name, device) for device, names in _CIRCUITS.items() for name in names.split()]
    cheapest = ("path8", "cycle12", "path16", "path30", "edges10")
    return {
        "compile": _rows(_COMPILE),
        "variants": [*_variants()],
        "first-solution": [*_solnon(folder, "first-solution")],
        "all-solutions": [*_solnon(folder, "all-solutions")],
        "labelled": [*_queries(folder, "hprd/HPRD.graph")],
        "labelled-hard": [*_queries(folder, "yeast/yeast.graph", "wordnet/wordnet.graph")],
        "motifs": [([_source(motif), _source(network)], "") for network, motif in motifs],
        "astronomical": _rows(_ASTRONOMICAL),
        "cliffs-compile": _rows(_CLIFFS_COMPILE),
        "cliffs-count": _rows(_CLIFFS_COUNT),
        "cliffs-find": _rows(_CLIFFS_FIND),
        "cheapest": [([_source(name), _source("heavyhex127")], "") for name in cheapest],
        "layouts": [([f"generated/{name}.gml", _source(device)], "") for name, device in layouts],
        "long-patterns": [*_long_patterns()],
        "common": [*_common()],
        "isomorphism": _rows(_ISOMORPHISM),
        "automorphisms": _rows(_AUTOMORPHISMS),
        "designs": _rows(_DESIGNS),
    }
