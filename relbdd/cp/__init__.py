"""The constraint module: the filters of the LAD and ILF papers, and backtracking search."""

from typing import TYPE_CHECKING

from relbdd.runtime.deferring import public_names as _public_names

if TYPE_CHECKING:
    from relbdd.cp.study import SearchResult, filter_domains, search

__all__ = ["SearchResult", "filter_domains", "search"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _public_names(
        globals(), {"study": ["SearchResult", "filter_domains", "search"]}
    )
