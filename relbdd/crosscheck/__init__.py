"""Cross-checking: the same questions, put to relbdd's methods and to other solvers."""

from relbdd.crosscheck.commands import Command
from relbdd.crosscheck.lineup import SOLVERS as SOLVERS
from relbdd.crosscheck.report import Comparison, Run
from relbdd.crosscheck.summary import SuiteComparison

__all__ = ["Command", "Comparison", "Run", "SuiteComparison"]


def __dir__() -> list[str]:
    return __all__
