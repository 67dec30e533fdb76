"""How the solvers did on the cases of a suite, and the tables that say so."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from statistics import geometric_mean
from typing import NamedTuple

from experiments.measure import AT_LIMIT, Outcome

NOTICEABLE_SECONDS = 0.01
BEST = "best peer"
SUMMARY_TITLES = ["solver", "answered", "wrong", "ratio", "least", "faster on", "hard ratio"]


class Result(NamedTuple):
    name: str
    expected: str | None
    ours: Outcome
    peers: dict[str, Outcome]
    nodes_to_beat: int | None = None

    @staticmethod
    def checked(
        name: str,
        expected: str | None,
        ours: Outcome,
        peers: dict[str, Outcome],
        nodes_to_beat: int | None = None,
    ) -> Result:
        """Where the suite knows no answer, a peer that disagrees with relbdd shows as wrong."""
        peers = {peer: _marked(theirs, expected or ours.answer) for peer, theirs in peers.items()}
        return Result(name, expected, _marked(ours, expected), peers, nodes_to_beat)

    def of(self, solver: str) -> Outcome:
        if solver != BEST:
            return (
                self.ours if solver == "relbdd" else self.peers.get(solver, Outcome(failure="n/a"))
            )
        return self.peers[self.best_peer] if self.peers else Outcome(failure="n/a")

    @property
    def best_peer(self) -> str:
        """The fastest that is right; failing that, the one that came nearest."""

        def rank(peer: str) -> tuple[bool, bool, bool, float]:
            _, seconds, failure, *_ = self.peers[peer]
            return failure is not None, failure != "timeout", failure == "n/a", seconds or 0

        return min(self.peers, key=rank)

    def is_lost_to(self, peer: str) -> bool:
        """Whether the peer is faster, or the only one to answer."""
        ratio = self.speed_up(peer)
        return ratio < 1 if ratio else bool(self.ours.failure and not self.of(peer).failure)

    def speed_up(self, peer: str) -> float | None:
        theirs, ours = self.of(peer), self.ours
        if theirs.failure or ours.failure or not (theirs.seconds and ours.seconds):
            return None
        return theirs.seconds / ours.seconds

    def censored_speed_up(self, peer: str, limit: float) -> float | None:
        """A stopped run takes the time limit. None if both are quick, or one failed otherwise."""
        theirs, ours = (
            limit if outcome.failure in AT_LIMIT else None if outcome.failure else outcome.seconds
            for outcome in (self.of(peer), self.ours)
        )
        return theirs / ours if theirs and ours and max(theirs, ours) > NOTICEABLE_SECONDS else None

    @property
    def size_ratio(self) -> float | None:
        nodes = self.ours.nodes
        return nodes / self.nodes_to_beat if nodes and self.nodes_to_beat else None

    @property
    def fault(self) -> str | None:
        """What went wrong with relbdd. Reaching a limit is no fault."""
        failure = self.ours.failure or ""
        if failure == "wrong":
            return f"{self.name}: WRONG: {self.ours.answer} instead of {self.expected}"
        if failure.startswith("error"):
            return f"{self.name}: {failure}"
        others = [
            peer
            for peer, theirs in self.peers.items()
            if theirs.failure == "wrong" and not _overflows(peer, self.ours)
        ]
        if self.expected is None and others and self.of(BEST).failure:
            return f"{self.name}: no known answer, and {' and '.join(others)} gave another"
        return None

    def __str__(self) -> str:
        nodes, peak = self.ours.nodes, self.ours.peak_bytes
        cells = [f"{self.name:40}", f"relbdd {_time(self.ours)}"]
        cells += [f"{peak / 1e6:6.1f} MB"] if peak is not None else []
        cells += [f"{nodes:8} nodes"] if nodes else []
        cells += [f"{peak / nodes:4.0f} B/node"] if nodes and peak else []
        cells += [f"{self.size_ratio:.2f} of to beat"] if self.size_ratio else []
        for peer, outcome in self.peers.items():
            cells.append(f"{peer} {_time(outcome)} {_ratio(self.speed_up(peer)):>7}")
        cells += [f"best {_ratio(self.speed_up(BEST)):>7}"] if len(self.peers) > 1 else []
        return "  ".join(cells)


def _overflows(peer: str, ours: Outcome) -> bool:
    """DAF multiplies counts in 64 bits, so it finishes with a wrong one past that."""
    answer = ours.answer or ""
    return peer == "daf" and answer.isdigit() and int(answer) >= 2**64


def _marked(outcome: Outcome, expected: str | None) -> Outcome:
    if outcome.failure or expected in (None, outcome.answer):
        return outcome
    return outcome._replace(failure="wrong")


def _time(outcome: Outcome) -> str:
    text = outcome.failure.partition(":")[0] if outcome.failure else f"{outcome.seconds:.3g} s"
    return text.rjust(10)


def _ratio(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def peers_of(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(peer for result in results for peer in result.peers))


def summary(results: Sequence[Result], limit: float) -> list[list[str]]:
    """A row for each solver, under `SUMMARY_TITLES`."""
    peers, rows = peers_of(results), []
    for solver in ["relbdd", *peers, *[BEST] * (len(peers) > 1)]:
        failures = [result.of(solver).failure for result in results]
        asked = len(results) - failures.count("n/a")
        row = [solver, f"{failures.count(None)} of {asked}", str(failures.count("wrong"))]
        if solver == "relbdd":
            rows.append([*row, "", "", "", ""])
        elif asked:
            both = [ratio for result in results if (ratio := result.speed_up(solver))]
            hard = [ratio for r in results if (ratio := r.censored_speed_up(solver, limit))]
            lost = sum(result.is_lost_to(solver) for result in results)
            least = _ratio(min(both, default=None))
            rows.append([*row, _mean(both), least, str(lost), _mean(hard)])
    return rows


def _mean(ratios: Sequence[float]) -> str:
    return _ratio(geometric_mean(ratios) if ratios else None)


def _against_the_best(results: Sequence[Result]) -> list[str]:
    ours, theirs = (sum(not r.of(side).failure for r in results) for side in ("relbdd", BEST))
    ratios = [ratio for result in results if (ratio := result.speed_up(BEST))]
    lost = [result for result in results if result.is_lost_to(BEST)]
    lines = [
        f"Of {len(results)} cases relbdd answers {ours}, and some peer {theirs}. Ratio to the best "
        f"peer on each of the {len(ratios)} that both answer: {_mean(ratios)}. Lost: {len(lost)}."
    ]
    for result in sorted(lost, key=lambda result: result.speed_up(BEST) or 0):
        own, best = (_time(result.of(side)).strip() for side in ("relbdd", BEST))
        lines.append(f"Lost {result.name}: {own} against {best} for {result.best_peer}")
    return lines


def remarks(results: Sequence[Result]) -> list[str]:
    """The standing against the best peer on each case, with the worst losses first."""
    lines = _against_the_best(results) if peers_of(results) else []
    if unknown := sum(r.expected is None and not r.ours.failure for r in results):
        lines.append(f"{unknown} of relbdd's answers have no known one to check against.")
    if sizes := [ratio for result in results if (ratio := result.size_ratio)]:
        lines.append(f"nodes / nodes_to_beat: geometric mean {geometric_mean(sizes):.3f}")
    return lines
