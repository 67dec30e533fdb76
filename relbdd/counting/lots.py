"""The random choices of one sample, all of which follow from its seed."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterable
from itertools import accumulate

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy


class Lots:
    def __init__(self, seed: int | None) -> None:
        import random

        self.integers = random.Random(seed)  # Of any size.

    def seed(self) -> int:
        return self.integers.getrandbits(64)

    @lazy
    def arrays(self) -> np.random.Generator:
        return np.random.default_rng(self.seed())

    def places(self, weights: Iterable[int], count: int) -> dict[int, list[int]]:
        """Sends each sample to a place as often as its weight says. Nothing if all are 0."""
        ends = list(accumulate(weights))
        if not ends or not ends[-1]:
            return {}
        if len(ends) == 1:
            return {0: list(range(count))}
        samples: dict[int, list[int]] = {}
        for sample in range(count):
            samples.setdefault(bisect(ends, self.integers.randrange(ends[-1])), []).append(sample)
            if sample % 4096 == 0:
                budget.poll()
        return samples

    def shared_out(
        self, weights: Iterable[int], count: int, width: int, draw: Callable[[int, int], Vertices]
    ) -> Vertices:
        """Samples of a union of cases. `draw(case, count)` gives those of one."""
        places = self.places(weights, count)
        rows = np.empty((count if places else 0, width), np.int32)
        for place, samples in sorted(places.items()):
            budget.poll()
            rows[samples] = draw(place, len(samples))
        return rows
