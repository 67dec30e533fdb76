import pkgutil
from importlib import import_module

import pytest

import experiments

NAMES = [found.name for found in pkgutil.walk_packages(experiments.__path__, "experiments.")]


@pytest.mark.parametrize("name", NAMES)
def test_each_experiment_imports(name):
    try:
        assert import_module(name).__doc__
    except ModuleNotFoundError as error:
        assert not error.name.startswith(("relbdd", "experiments"))
