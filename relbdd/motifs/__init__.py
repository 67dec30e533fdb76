"""Censuses of the small connected subgraphs of a target: in total, by vertex and against chance."""
