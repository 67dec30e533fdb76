"""A counter of mappings with a fault, for docs/cross-checking.md: my_solver.py PATTERN TARGET."""

import sys
from pathlib import Path


def read_lad(path):
    lines = Path(path).read_text().splitlines()[1:]
    return [set(map(int, line.split()[1:])) for line in lines]


def count(pattern, target, images):
    if (u := len(images)) == len(pattern):
        return 1
    candidates = set(range(len(target))) - set(images[-2:])  # The fault: older images may recur.
    for w in pattern[u]:
        if w < u:
            candidates &= target[images[w]]
    return sum(count(pattern, target, [*images, v]) for v in candidates)


if __name__ == "__main__":
    print("mappings:", count(*map(read_lad, sys.argv[1:]), []))
