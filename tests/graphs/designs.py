"""Graphs of combinatorial designs, in which refinement tells no two vertices apart."""

import itertools

import networkx as nx


def latin_square(rng, order):
    """Each row is a random matching of the columns to the symbols that they still lack."""
    lacking, rows = [set(range(order)) for _ in range(order)], []

    def place(column, column_of, seen):
        for symbol in rng.sample(sorted(lacking[column]), len(lacking[column])):
            if symbol not in seen:
                seen.add(symbol)
                if symbol not in column_of or place(column_of[symbol], column_of, seen):
                    column_of[symbol] = column
                    return True
        return False

    for _ in range(order):
        column_of = {}
        for column in range(order):
            place(column, column_of, set())
        rows.append(sorted(column_of, key=column_of.get))
        for symbol, column in column_of.items():
            lacking[column].remove(symbol)
    return rows


def doubled(rng, rows):
    """Each entry becomes one of the two Latin squares of order 2, which leaves some symmetry."""
    flips = [[rng.randrange(2) for _ in row] for row in rows]
    halves = list(itertools.product(range(len(rows)), (0, 1)))
    return [[2 * rows[r][c] + (i ^ j ^ flips[r][c]) for c, j in halves] for r, i in halves]


def meeting(blocks):
    """A vertex for each block, and an edge where two have a point in common."""
    through = {}
    for number, block in enumerate(blocks):
        for point in block:
            through.setdefault(point, []).append(number)
    return nx.Graph(e for some in through.values() for e in itertools.combinations(some, 2))


def latin_graph(rows):
    return meeting(
        [(0, r), (1, c), (2, s)] for r, row in enumerate(rows) for c, s in enumerate(row)
    )


def steiner_graph(rng, points):
    """The triples come from Stinson's hill climbing. `points` must be 1 or 3 modulo 6."""
    third = [{} for _ in range(points)]
    while live := [x for x in range(points) if len(third[x]) < points - 1]:
        x = rng.choice(live)
        y, z = rng.sample([y for y in range(points) if y != x and y not in third[x]], 2)
        if z in third[y]:
            for a, b in itertools.permutations((y, z, third[y][z]), 2):
                del third[a][b]
        for a, b, c in itertools.permutations((x, y, z)):
            third[a][b] = c
    return meeting((x, y, z) for x in range(points) for y, z in third[x].items() if x < y < z)


def hadamard_graph(q):
    """Of Paley's matrix, for a prime q that is 3 modulo 4."""
    squares = {x * x % q for x in range(1, q)}
    return nx.Graph(
        ((0, i, sign), (1, j, sign ^ (q in (i, j) or (i - j) % q in squares)))
        for i, j, sign in itertools.product(range(q + 1), range(q + 1), (False, True))
    )


def translation_plane(p, *, hall):
    """The incidence graph of a plane of order p², for an odd prime: Hall's, or else Desargues'."""
    nonsquare = min(set(range(p)) - {x * x % p for x in range(p)})
    field = list(itertools.product(range(p), repeat=2))

    def times(x, y):
        return (x[0] * y[0] + nonsquare * x[1] * y[1]) % p, (x[0] * y[1] + x[1] * y[0]) % p

    spread = [[(*x, *times(m, x)) for x in field] for m in field if m[1] or not hall]
    if hall:
        scales = [(1, 0), *((a, 1) for a in range(p))]
        spread += [[(*times(c, (a, 0)), *times(c, (b, 0))) for a, b in field] for c in scales]
    else:
        spread.append([(0, 0, *y) for y in field])
    graph = nx.Graph(("infinity", direction) for direction in range(len(spread)))
    for direction, subspace in enumerate(spread):
        unseen = set(itertools.product(range(p), repeat=4))
        while unseen:
            start = min(unseen)
            line = [tuple((a + b) % p for a, b in zip(start, v, strict=True)) for v in subspace]
            graph.add_edges_from(((direction, start), point) for point in [direction, *line])
            unseen.difference_update(line)
    return graph
