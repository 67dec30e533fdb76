"""Graphs: named nodes over numbered vertices, their attributes and their symmetry."""
