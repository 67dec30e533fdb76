"""The rewrites. Each is an identity that answers a task from the answers to simpler ones."""
