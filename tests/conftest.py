from importlib import import_module

import pytest

from relbdd.bdd import bridge
from relbdd.planning import short


@pytest.fixture(params=["dd.cudd", "dd.autoref"])
def dd_backend(request, monkeypatch):
    """Runs a test on each back end of dd."""
    pytest.importorskip(request.param)
    monkeypatch.setattr(bridge, "backend", lambda: import_module(request.param))
    return import_module(request.param)


@pytest.fixture
def no_short_road(monkeypatch):
    """Brute force reaches only small problems, of which the engines would see hardly any."""
    monkeypatch.setattr(short, "is_small", lambda task: False)


@pytest.fixture(autouse=True)
def _engines_see_small_problems(request):
    if request.path.parent.name in ("counting", "cp", "sweep", "planning", "runtime"):
        request.getfixturevalue("no_short_road")


@pytest.fixture
def split_at_once(monkeypatch):
    """A count that is quick enough for a test would otherwise end before it is split."""
    monkeypatch.setattr("relbdd.planning.parts.FIRST_TURN", 0)
