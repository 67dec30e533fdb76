import math
from dataclasses import dataclass

import pytest

from relbdd.planning.scheduler import Scheduler, Withdrawn


@dataclass(eq=False)
class Runner:
    """It starts from nothing at each turn, and its answer is itself."""

    guess: float
    needs: float
    spent: float = 0
    is_closed: bool = False

    def estimate(self):
        return self.guess

    def advance(self, work):
        if self.needs == work == math.inf:
            raise Withdrawn("never")
        self.spent += min(self.needs, work)
        return self if self.needs <= work else None

    def close(self):
        self.is_closed = True


@pytest.mark.parametrize("needs", [10, 1234, 10**6, 10**12])
def test_a_wrong_estimate_costs_a_small_multiple_of_the_best(needs):
    boaster, modest = Runner(1, 1000 * needs), Runner(5, needs)
    assert Scheduler([boaster, modest]).advance() is modest
    assert boaster.spent + modest.spent < 8 * needs


def test_a_share_keeps_the_others_short():
    favourite, other = Runner(1, 10**9), Runner(1, 10**15)
    shares = {favourite: 64, other: 1}
    assert Scheduler([other, favourite], lambda rival, _: shares[rival]).advance() is favourite
    assert 0 < other.spent < favourite.spent / 16


def test_a_last_resort_runs_only_when_the_others_have_withdrawn():
    resort, slow, hopeless = Runner(math.inf, 5), Runner(1, 10**9), Runner(1, math.inf)
    assert Scheduler([resort, slow]).advance() is slow
    assert Scheduler([resort, hopeless]).advance() is resort and hopeless.is_closed
    alone = Scheduler([hopeless])
    assert alone.advance() is None and str(alone.withdrawn[0][1]) == "never"


def test_turns_keep_within_an_outer_limit_and_go_on_later():
    first, second = Runner(1, 10**9), Runner(10**7, 10**12)
    scheduler = Scheduler([first, second])
    assert scheduler.advance(10**8) is None and 0 < first.spent + second.spent <= 10**8
    assert scheduler.advance(10**11) is first


def test_a_rival_gets_no_turn_that_is_shorter_than_its_estimate():
    scheduler = Scheduler([whole := Runner(10**8, 10**8)])
    assert scheduler.advance(10**7) is None and not whole.spent
    assert scheduler.estimate() == 10**8
