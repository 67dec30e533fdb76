"""The planner: rewrites simplify a task, and engines take turns at what is left.

Read `task.py`, `route.py` and `table.py` first. docs/architecture.md says how to add to them.
"""
