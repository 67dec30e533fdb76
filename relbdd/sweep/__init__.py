"""Passes over a narrow target, and merges the partial solutions that agree on its frontier."""
