"""Each engine as the planner sees it: what it accepts, what it expects to cost, how it runs."""
