"""Passes over a narrow target, and merges the partial solutions that agree on its frontier."""

from relbdd.sweep.pricing import can_price, cheapest

__all__ = ["can_price", "cheapest"]
