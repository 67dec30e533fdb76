"""Graph files, and whatever else the user may give as a graph."""
