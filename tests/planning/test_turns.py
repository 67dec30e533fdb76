import math
from dataclasses import dataclass

import pytest

from relbdd.planning.turns import Unfinished, Withdrawn, take_turns


@dataclass(eq=False)
class Runner:
    """It starts from nothing at each turn."""

    bid: float
    needs: float
    spent: float = 0

    def attempt(self, allowance):
        if self.needs == math.inf and allowance == math.inf:
            raise Withdrawn("never")
        self.spent += min(self.needs, allowance)
        if self.needs > allowance:
            raise Unfinished
        return self.needs


@pytest.mark.parametrize("needs", [10, 1234, 10**6, 10**12])
def test_a_wrong_estimate_costs_a_small_multiple_of_the_best(needs):
    boaster, modest = Runner(1, 1000 * needs), Runner(5, needs)
    assert take_turns([boaster, modest], Runner.attempt) == (modest, needs)
    assert boaster.spent + modest.spent < 8 * needs


def test_a_last_resort_runs_only_when_the_others_have_withdrawn():
    resort = Runner(math.inf, 5)
    assert take_turns([resort, Runner(1, 10**9)], Runner.attempt)[1] == 10**9
    assert take_turns([resort, Runner(1, math.inf)], Runner.attempt) == (resort, 5)
    with pytest.raises(Withdrawn, match="never"):
        take_turns([Runner(1, math.inf)], Runner.attempt)
