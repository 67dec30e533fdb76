"""Errors, limits, processes and safe output: what every layer needs."""
