"""Maximum common subgraphs."""
