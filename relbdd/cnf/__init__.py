"""A problem as a formula in conjunctive normal form (CNF) that has one model for each mapping."""
