"""Many small graphs: which of them hold a pattern, and which are the same graph."""
