"""The cheapest solutions of a problem, by branch and bound."""
