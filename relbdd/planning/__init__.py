"""The planner, which chooses the engine for a query; and parts, which wrap its plan."""
