"""Modules that are imported when they are first used, so that a short run starts quickly.

The importer also has the plain import under `TYPE_CHECKING`. So mypy and import-linter see it, and
it cannot hide a cycle.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


class Deferred:
    """Stands for a module of relbdd, given by its name within the package."""

    def __init__(self, name: str) -> None:
        self.__name = f"relbdd.{name}"

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # Only tools such as doctest ask for these.
            raise AttributeError(attribute)
        value = vars(self)[attribute] = getattr(import_module(self.__name), attribute)
        return value


def public_names(
    package: dict[str, Any], homes: Mapping[str, Sequence[str]]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package, given its `globals()`.

    `homes` has the names that each of its modules gives it. The rest of `__all__` are modules.
    """

    def find(name: str) -> Any:
        if name not in package["__all__"]:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        home = next((module for module, names in homes.items() if name in names), None)
        module = import_module(f"{package['__name__']}.{home or name}")
        package[name] = getattr(module, name) if home else module
        return package[name]

    return find, lambda: list(package["__all__"])
