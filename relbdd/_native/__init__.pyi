"""The native functions. They trust their arguments, and the long ones release the GIL."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vertices: TypeAlias = NDArray[np.int32]
BitSets: TypeAlias = NDArray[np.uint64]
Adjacency: TypeAlias = tuple[NDArray[np.int64], Vertices, NDArray[np.int32] | None]
# Named tuples of the layers above. The C++ struct of the same name describes each one's fields.
ArcGraph: TypeAlias = tuple[Any, ...]
Course: TypeAlias = tuple[Any, ...]
Filter: TypeAlias = tuple[Any, ...]
Layout: TypeAlias = tuple[Any, ...]
Program: TypeAlias = tuple[Any, ...]
Side: TypeAlias = tuple[Any, ...]
Blocks: TypeAlias = tuple[Any, ...]
Term: TypeAlias = tuple[Any, ...]

class Problem(Protocol):
    @property
    def pattern(self) -> Adjacency: ...
    @property
    def target(self) -> Adjacency: ...
    @property
    def ordering(self) -> Adjacency: ...
    domains: BitSets
    accepts: NDArray[np.uint8]
    induced: bool
    injective: bool

class Table(Protocol):
    @property
    def nodes(self) -> NDArray[np.uint64]: ...
    @property
    def bounds(self) -> NDArray[np.uint32]: ...
    @property
    def root(self) -> int: ...

_Table: TypeAlias = tuple[NDArray[np.uint64], NDArray[np.uint32], int]
_Words: TypeAlias = NDArray[np.uint64]
_Numbers: TypeAlias = NDArray[np.int64]

BUILD: str

class TimeUp(Exception): ...
class OutOfMemory(Exception): ...
class WorkUsedUp(Exception): ...

class Budget:
    def __init__(
        self, seconds: float, size: int, threads: int, progress: Callable[[float], None] | None, /
    ) -> None: ...
    def renew(self, seconds: float, more_bytes: int, threads: int, /) -> None: ...
    def charge(self, size: int, /) -> None: ...
    def limit_work(self, work: int, /) -> None: ...
    def poll(self) -> None: ...
    def report(self, fraction: float, span: float, /) -> None: ...
    @property
    def fraction(self) -> float: ...
    @property
    def seconds_left(self) -> float: ...
    @property
    def bytes_left(self) -> int: ...

# core/
def first_edges(
    budget: Budget, size: int, ends: Vertices, directed: bool, /
) -> NDArray[np.int64]: ...
def tagged_pairs(
    budget: Budget,
    size: int,
    ends: Vertices,
    classes: NDArray[np.int32] | None,
    directed: bool,
    with_loops: bool,
    /,
) -> tuple[Adjacency, NDArray[np.int64], NDArray[np.int32] | None]: ...

class Namer:
    def __init__(self, keys: Sequence[Any], names: Sequence[Any], rows: Vertices, /) -> None: ...
    def __call__(self, row: int, /) -> dict[Any, Any]: ...

def neighbour_lists(budget: Budget, size: int, ends: Vertices, /) -> tuple[Adjacency, Vertices]: ...
def read_adjacency(
    nodes: Iterable[Any], adjacency: Iterable[Any], directed: bool, /
) -> tuple[bytearray, list[Any]]:
    """The ends and the values of the edges in pairs of a node and `{neighbour: value}`."""

def few_classes(
    budget: Budget, keys: Sequence[NDArray[Any]], size: int, /
) -> tuple[NDArray[np.int32], NDArray[np.int64]] | None: ...
def members_with(codes: NDArray[np.int32], code: int, /) -> bytes: ...
def set_sizes(sets: NDArray[np.uint64], count: int, /) -> list[int]: ...
def members_of_any(budget: Budget, sets: NDArray[np.uint64], words: int, /) -> Vertices: ...
def sets_among(
    budget: Budget, sets: NDArray[np.uint64], words: int, kept: Vertices, /
) -> NDArray[np.uint64]: ...
def write_accepts(
    fits: NDArray[np.bool_],
    columns: int,
    our_kinds: NDArray[np.int32],
    their_kinds: NDArray[np.int32],
    accepts: NDArray[np.uint8],
    /,
) -> None: ...
def subgraph(budget: Budget, graph: Adjacency, kept: Vertices, /) -> Adjacency: ...

_Cells: TypeAlias = tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32], str]

class RowReader:
    fault: int
    doubt: int
    def __init__(self, budget: Budget, text: bytes, separator: str, /) -> None: ...
    def rows(
        self, budget: Budget, size: int, /
    ) -> tuple[NDArray[np.int64], NDArray[np.int32], str]: ...
    def body(
        self,
        budget: Budget,
        first_row: int,
        most_rows: int,
        header: Sequence[str],
        names: Sequence[int],
        attributes: Sequence[int],
        decimal_comma: bool,
        /,
    ) -> tuple[NDArray[np.int64], NDArray[np.int32], _Cells, list[_Cells]]: ...

def format_rows(budget: Budget, rows: _Numbers, separators: Sequence[str], /) -> bytes: ...

# bdd/
def build_blocks(budget: Budget, blocks: Blocks, /) -> _Table: ...
def forecast_blocks(budget: Budget, blocks: Blocks, sample: int, /) -> tuple[float, float]: ...
def product(budget: Budget, a: Table, b: Table, disjunction: bool, /) -> _Table: ...
def table_of_rows(budget: Budget, rows: NDArray[np.uint32], widths: Sequence[int], /) -> _Table: ...
def bisection_order(budget: Budget, graph: Adjacency, /) -> Vertices: ...
def count_nodes(budget: Budget, table: Table, /) -> _Words: ...
def unrank(
    budget: Budget,
    table: Table,
    counts: _Words,
    ranks: _Words,
    run: int,
    places: _Numbers,
    columns: int,
    names: Vertices,
    /,
) -> NDArray[np.uint32]: ...

# motifs/
_Listing: TypeAlias = tuple[Adjacency, int, int, int]  # As the struct in listing.hpp.

def orbits_by_formulas(budget: Budget, target: Adjacency, size: int, /) -> NDArray[np.uint64]: ...
def sums_for_five(budget: Budget, target: Adjacency, /) -> list[int]: ...
def count_all_cliques(budget: Budget, graph: Adjacency, /) -> list[int]: ...
def list_codes(budget: Budget, listing: _Listing, /) -> NDArray[np.uint64]: ...
def list_orbits(
    budget: Budget, listing: _Listing, columns: NDArray[np.uint8], width: int, /
) -> NDArray[np.uint64]: ...
def shuffled(
    budget: Budget, ends: Vertices, directed: bool, tries: int, seed: int, /
) -> tuple[Vertices, int]: ...

# events/
_CountedGroups: TypeAlias = tuple[Vertices, NDArray[np.uint64], int]
_Instants: TypeAlias = NDArray[np.int32]

def in_order_of_integers(
    budget: Budget, ends: Vertices, times: NDArray[np.int64], /
) -> tuple[NDArray[np.int32], _Instants, NDArray[Any]]: ...
def in_order_of_floats(
    budget: Budget, ends: Vertices, times: NDArray[np.float64], /
) -> tuple[NDArray[np.int32], _Instants, NDArray[Any]]: ...
def event_arrays(
    budget: Budget, vertices: int, arcs: NDArray[np.int32], instants: _Instants, /
) -> tuple[NDArray[Any], ...]: ...
def integer_window(
    budget: Budget, times: NDArray[np.int64], length: int, /
) -> tuple[_Instants, _Instants]: ...
def float_window(
    budget: Budget, times: NDArray[np.float64], rounded: float, rest: float, /
) -> tuple[_Instants, _Instants]: ...

class EventSearch:
    def __init__(self, motif: tuple[Any, ...], /) -> None: ...
    def list(self, budget: Budget, most: int, /) -> NDArray[np.int32]: ...

def count_events_by_search(
    budget: Budget, motif: tuple[Any, ...], grouped: Sequence[int], stride: int, most_work: int, /
) -> _CountedGroups | None: ...
def count_events_by_windows(
    budget: Budget, plan: tuple[Any, ...], grouped: Sequence[int], /
) -> _CountedGroups: ...
def draw_events_by_windows(
    budget: Budget, plan: tuple[Any, ...], total: NDArray[np.uint64], draws: int, seed: int, /
) -> NDArray[np.int32]: ...

# mcs/
_Common: TypeAlias = tuple[list[int], int, int]  # The images, an upper bound, and the nodes.

def growth_search(
    budget: Budget, first: ArcGraph, second: ArcGraph, induced: bool, /
) -> _Common: ...
def partition_search(budget: Budget, first: Side, second: Side, connected: bool, /) -> _Common: ...
def soft_search(
    budget: Budget, first: Side, second: Side, connected: bool, differences: int, arcs: bool, /
) -> _Common: ...
def matchable_sets(
    budget: Budget, first: Side, second: Side, connected: bool, size: int, /
) -> BitSets: ...

# counting/
class Ledger:
    def __init__(
        self, budget: Budget, rows: list[int], credited: list[int], images: int, pairs: int, /
    ) -> None: ...
    def close(self) -> tuple[tuple[_Words, int], tuple[_Words, int]]: ...

class Counter:
    def tally(self, domains: BitSets, weight: _Words, ledger: Ledger, /) -> int: ...
    def draw(self, domains: BitSets, count: int, seed: int, /) -> Vertices: ...
    @property
    def evictions(self) -> int: ...
    @property
    def work(self) -> int: ...
    def count(self, domains: BitSets, most_work: int, in_team: bool, /) -> int | None: ...
    def first_branching(self, domains: BitSets, /) -> tuple[int, list[int]]: ...

def make_counter(budget: Budget, problem: Problem, /) -> Counter: ...
def sum_pairs(
    budget: Budget, pairs: Adjacency, program: Program, terms: list[tuple[int, int, int]], /
) -> _Words: ...
def tally_cliques(
    budget: Budget, graph: Adjacency, size: int, part: int, parts: int, /
) -> _Words: ...
def credit_cliques(budget: Budget, graph: Adjacency, size: int, with_pairs: bool, /) -> _Words: ...
def draw_cliques(
    budget: Budget, graph: Adjacency, size: int, count: int, seed: int, /
) -> Vertices: ...
def sum_totals(
    budget: Budget, pairs: Adjacency, program: Program, part: int, parts: int, /
) -> _Words: ...
def sum_tables(budget: Budget, pairs: Adjacency, program: Program, /) -> list[_Words]: ...
def weigh_cliques(budget: Budget, pairs: Adjacency, program: Program, size: int, /) -> _Words: ...
def draw_from_sums(
    budget: Budget,
    pairs: Adjacency,
    program: Program,
    recipes: Sequence[tuple[int, list[int]]],
    width: int,
    count: int,
    seed: int,
    /,
) -> Vertices: ...

# relation/
def marginals(budget: Budget, table: Table, counts: _Words, levels: _Numbers, /) -> _Words: ...
def cheapest(
    budget: Budget,
    table: Table,
    terms: Sequence[Term],
    levels: _Numbers,
    is_long: bool,
    block_order: Sequence[int],
    wanted: int,
    /,
) -> NDArray[np.uint32]: ...

# optimum/
class Bounding:
    def run(self, most_work: int, ceiling: _Words, /) -> bool: ...
    def found(self, budget: Budget, /) -> Vertices: ...
    def bound(self, budget: Budget, /) -> _Words: ...

def make_twin_search(budget: Budget, problem: Problem, layout: Layout, /) -> Bounding: ...
def make_bounding(budget: Budget, problem: Problem, layout: Layout, /) -> Bounding: ...

# cp/
class Search:
    turn: int
    finished: bool
    nodes: int
    fail_nodes: int
    restarts: int
    def count(self) -> int | None: ...
    def take(self, budget: Budget, most: int, patience: int, /) -> Vertices: ...
    def take_after(self, budget: Budget, begun: Vertices, most: int, width: int, /) -> Vertices: ...

def search_roots(budget: Budget, problem: Problem, /) -> list[int]: ...
def empty_vertices(budget: Budget, size: int, /) -> Vertices: ...
def filtered_part(
    budget: Budget, problem: Problem, filters: Sequence[Filter], /
) -> tuple[Vertices, BitSets, Adjacency] | None: ...

class Sketch: ...

_Names: TypeAlias = tuple[Sequence[Any], Sequence[Any]]

def sketch(
    size: int,
    ends: Vertices,
    directed: bool,
    with_loops: bool,
    node_labels: Sequence[Any] | None,
    edge_labels: Sequence[Any] | None,
    /,
) -> Sketch: ...
def glance(problem: Problem, steps: int, names: _Names | None, /) -> Any:
    """The count; or with names, a mapping or None. False if the steps were too few to tell."""

def glance_at_sketches(
    pattern: Sketch,
    target: Sketch,
    induced: bool,
    injective: bool,
    steps: int,
    names: _Names | None,
    /,
) -> Any: ...
def plain_search(budget: Budget, problem: Problem, filters: Sequence[Filter], /) -> Search: ...
def tuned_search(budget: Budget, problem: Problem, filters: Sequence[Filter], /) -> Search: ...
def list_search(
    budget: Budget,
    problem: Problem,
    roots: Sequence[int],
    twins: Vertices,
    only_counts: bool,
    /,
) -> Search: ...
def twin_class_sizes(budget: Budget, problem: Problem, /) -> Vertices: ...
def find_clique(
    budget: Budget, graph: Adjacency, size: int, most_work: int, /
) -> list[int] | None: ...
def fixed_order_count(budget: Budget, problem: Problem, /) -> Search: ...
def entries_by_tag(
    budget: Budget, graph: Adjacency, /
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def lists_of_entries(
    budget: Budget, graph: Adjacency, entries: NDArray[np.int64], /
) -> tuple[Adjacency, Vertices]: ...
def predicate_holds(
    budget: Budget, predicate: object, values: dict[int, Vertices], rows: int, /
) -> NDArray[np.uint8]: ...
def settle_pairs(
    budget: Budget,
    problem: Problem,
    proven: _Words,
    start: int,
    work_per_pair: int,
    most_work: int,
    /,
) -> tuple[_Words, _Words, int]: ...
def find_tour(budget: Budget, graph: Adjacency, most_work: int, /) -> list[int] | None: ...
def find_by_rotations(
    budget: Budget, graph: Adjacency, length: int, is_cycle: bool, most_work: int, /
) -> list[int] | None: ...

class EditSearch:
    def advance(self, work: int, /) -> list[int] | None: ...

def edit_search(
    budget: Budget, problem: Problem, demands: NDArray[np.int32], most_edits: int, /
) -> EditSearch: ...
def find_by_repair(
    budget: Budget, problem: Problem, seed: int, most_work: int, /
) -> list[int] | None: ...
def filter_domains(budget: Budget, problem: Problem, filters: Sequence[Filter], /) -> BitSets: ...
def vertices_within(budget: Budget, graph: Adjacency, radius: int, /) -> _Numbers: ...
def is_acyclic(budget: Budget, graph: Adjacency, arc_kinds: NDArray[np.uint8], /) -> bool: ...
def cliques_through(budget: Budget, graph: Adjacency, size: int, /) -> _Numbers: ...

# collection/
def fingerprints(
    budget: Budget,
    ends: Vertices,
    vertex_labels: Vertices,
    edge_labels: Vertices,
    offsets: _Numbers,
    edge_offsets: _Numbers,
    are_targets: bool,
    /,
) -> BitSets: ...
def fingerprints_covering(budget: Budget, prints: BitSets, wanted: BitSets, /) -> _Numbers: ...
def uses_by_glances(
    budget: Budget,
    problem: Problem,
    offsets: _Numbers,
    members: NDArray[np.integer[Any]],
    steps: int,
    /,
) -> _Numbers: ...
def with_glances(
    budget: Budget,
    problem: Problem,
    offsets: _Numbers,
    members: NDArray[np.integer[Any]],
    so_far: _Numbers,
    only_one: bool,
    steps: int,
    /,
) -> _Numbers: ...

# sweep/
class SweptSums:
    work: int
    states: int
    def __init__(self, budget: Budget, course: Course, keeps_layers: bool, /) -> None: ...
    def advance(self, work: int, /) -> bool: ...
    def total(self, budget: Budget, /) -> NDArray[np.uint64]: ...
    def flows(self) -> NDArray[np.uint64]: ...
    def joints(self, budget: Budget, /) -> NDArray[np.int64]:
        """For each, its vertex and two entries; -1 for an edge that it does not have."""
    def sample(self, count: int, seed: int, /) -> Vertices: ...

class SweptPositions:
    def __init__(self, budget: Budget, sums: SweptSums, least: int, most: int, /) -> None: ...
    def advance(self, work: int, /) -> bool: ...
    def counts(self, budget: Budget, /) -> NDArray[np.uint64]: ...

class SweptCheapest:
    work: int
    states: int
    def __init__(self, budget: Budget, course: Course, wanted: int, /) -> None: ...
    def advance(self, work: int, /) -> bool: ...
    def best(self, budget: Budget, /) -> tuple[NDArray[np.int64], Vertices]: ...

def narrow_order(
    budget: Budget, problem: Problem, by_one: float, by_more: float, widest: int, effort: float, /
) -> tuple[Vertices, int, float]: ...

# symmetry/
class SymmetryProbe:
    shallow_first: bool
    answers: int
    census_refutations: int
    orbit_refutations: int
    walk_automorphisms: int

def automorphism_group(
    budget: Budget,
    graph: Adjacency,
    colours: _Numbers,
    most_work: int,
    probe: SymmetryProbe | None,
    /,
) -> tuple[list[int], Vertices, Vertices, bool]: ...
def stabiliser_orbits(
    budget: Budget, graph: Adjacency, colours: _Numbers, base: Sequence[int], /
) -> Vertices: ...
def ends_of_lists(budget: Budget, lists: dict[Any, Any], directed: bool, /) -> Vertices: ...

class Classifier:
    def __init__(self, budget: Budget, digest_mask: int, /) -> None: ...
    def add(
        self,
        size: int,
        ends: Vertices,
        directed: bool,
        vertex_labels: Sequence[int],
        edge_classes: Sequence[int],
        /,
    ) -> int: ...
    def counts(self) -> dict[str, int]: ...

def isomorphism(
    budget: Budget,
    a: Adjacency,
    a_colours: _Numbers,
    b: Adjacency,
    b_colours: _Numbers,
    probe: SymmetryProbe | None,
    /,
) -> Vertices | None: ...
def equitable_colours(budget: Budget, graph: Adjacency, colours: _Numbers, /) -> Vertices: ...

# xml/
class XmlTree:
    """Elements and words are numbers. The root is element 0, and a missing word is -1."""

    def __init__(
        self, budget: Budget, text: memoryview, depth: int, defaults: Sequence[Sequence[str]], /
    ) -> None:
        """Raises a `ValueError` whose arguments are the cause and the offset of a fault."""
    def tag(self, element: int, /) -> str: ...
    def offset(self, element: int, /) -> int: ...
    def find(
        self, parents: NDArray[np.int32], tag: str, deep: bool, /
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
    def attribute(self, elements: NDArray[np.int32], name: str, /) -> NDArray[np.int32]: ...
    def content(self, elements: NDArray[np.int32], /) -> NDArray[np.int32]: ...
    def have_children(self, elements: NDArray[np.int32], /) -> NDArray[np.uint8]: ...
    def codes(self, words: NDArray[np.int32], /) -> NDArray[np.int32]: ...
    def strings(self, words: NDArray[np.int32], /) -> list[str | None]: ...
    def numbers(
        self, words: NDArray[np.int32], whole: NDArray[np.bool_], /
    ) -> NDArray[np.float64] | None: ...
