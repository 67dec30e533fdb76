"""`Solutions`, and the functions that put one query to it."""
