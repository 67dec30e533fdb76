"""`Solutions`, and the functions that are one query of it."""
