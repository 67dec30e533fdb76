"""Censuses of all the small connected subgraphs of a target, in total and at each vertex."""
