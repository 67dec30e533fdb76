"""Passes over a narrow target, and merges the partial solutions that agree on its frontier.

A state holds which vertices of the frontier the chain's segments join, which vertices ahead the
pieces have taken, and how many of each kind are placed. It has a value for each length of the chain
so far. For least costs the values are minima and a bound drops states: passes with a widening beam
give a mapping early, and the last one proves it.
"""
