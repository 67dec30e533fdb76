"""The labellings behind graph isomorphism, for study. docs/isomorphism.md describes them."""

from typing import TYPE_CHECKING

from relbdd.runtime.deferring import public_names as _public_names

if TYPE_CHECKING:
    from relbdd.isomorphism.study import SearchResult, filter_domains, refine, search

__all__ = ["SearchResult", "filter_domains", "refine", "search"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _public_names(
        globals(), {"study": ["SearchResult", "filter_domains", "refine", "search"]}
    )
