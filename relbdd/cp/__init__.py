"""The constraint module: the filters of the LAD and ILF papers, and backtracking search."""

from relbdd.cp.study import SearchResult, filter_domains, search

__all__ = ["SearchResult", "filter_domains", "search"]
