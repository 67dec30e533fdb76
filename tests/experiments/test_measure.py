import pytest

from experiments.measure import Outcome, in_turns


def race(**outcomes):
    """What `in_turns` makes of solvers with these outcomes, and the order in which it asks."""
    asked = []

    def solver(name):
        def solve():
            own = outcomes[name][asked.count(name)]
            asked.append(name)
            return Outcome(failure=own) if isinstance(own, str) else Outcome("1", own)

        return solve

    return in_turns({name: solver(name) for name in outcomes}, 3, quick=10), "".join(asked)


def test_solvers_take_turns_and_get_their_medians():
    found, asked = race(a=[1, 9, 2], b=[5, 3, 4], c=["n/a"])
    assert asked == "abcabab"
    assert (found["a"].seconds, found["b"].seconds, found["c"].failure) == (2, 4, "n/a")


@pytest.mark.parametrize("slow", [11, "timeout", "memory"])
def test_a_case_that_is_slow_for_one_is_repeated_for_none(slow):
    assert race(a=[1], b=[slow])[1] == "ab"


def test_a_late_timeout_ends_the_runs():
    found, asked = race(a=[1, 1], b=[1, "timeout"])
    assert asked == "abab" and found["b"].failure == "timeout"


def test_answers_that_change_are_an_error():
    answers = iter("121")
    assert "disagree" in in_turns({"a": lambda: Outcome(next(answers), 0)}, 3)["a"].failure
